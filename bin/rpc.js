#!/usr/bin/env node
// Starts the built command in the way that is fastest on this runtime. The build copies this file to dist/rpc.js.

async function callOnBun() {
  // cli/main.ts lets the JIT loose once a command has run for a moment.
  Bun.unsafe.setJITPolicy?.(250);
  await import("../dist/bun-call/main.js");
  // Bun collects all garbage when its first module has finished. Most calls have exited before this wait is over.
  await Bun.sleep(30);
}

/** Each runtime ignores a cache that another version of it wrote, and reads the source instead. */
async function start() {
  // Deno keeps a code cache unasked.
  if (typeof Deno !== "undefined") return import("../dist/bundle/main.js");
  // Node has this from 20.16.
  process.getBuiltinModule ??= (await import("node:module")).createRequire(import.meta.url);
  if (typeof Bun !== "undefined" && process.argv[2] === "call") return callOnBun();
  process.getBuiltinModule("node:module").enableCompileCache?.();
  return import("../dist/bundle/main.js");
}

try {
  await start();
} catch (error) {
  const { isBuilt, NOT_BUILT } = await import("../bin/missing-build.cjs");
  if (isBuilt()) throw error;
  console.error(`error: ${NOT_BUILT}`);
  process.exit(2);
}
