/// <reference lib="esnext.disposable" />
/// <reference path="./without-node-types.d.ts" />
export * from "./mod.js";
