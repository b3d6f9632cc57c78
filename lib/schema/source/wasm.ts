// The builds take scripts/build/stand-ins/embedded-wasm.ts in place of this file.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const read = (specifier: string): Uint8Array =>
  readFileSync(createRequire(import.meta.url).resolve(specifier));

export const parserWasm = () => read("web-tree-sitter/web-tree-sitter.wasm");
export const grammarWasm = () => read("tree-sitter-go/tree-sitter-go.wasm");
