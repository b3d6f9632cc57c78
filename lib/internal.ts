// The door for cli/: the public API, and the helpers that the command shares with the library.
// The package does not export this file, so anything here may change.

export { DEFAULT_TIMEOUT_MS } from "./client/options.ts";
export { inputError, messageOf } from "./error.ts";
export { DEFAULT_MAX_DEPTH, HIGHEST_MAX_DEPTH, nesting } from "./limits.ts";
export * from "./mod.ts";
export { splitName } from "./protocol/method-name.ts";
export { carries, type Outline } from "./protocol/outline.ts";
export { outlineOf, readAddress } from "./protocol/table.ts";
export { type Address, withoutSecrets } from "./transport/address.ts";
export { shellWord } from "./transport/address-hints.ts";
export { denoLinks } from "./transport/deno-link.ts";
export { leftovers } from "./transport/leftovers.ts";
export { ProcessTree } from "./transport/process-tree.ts";
export { isAsyncIterable } from "./value/data/shapes.ts";
