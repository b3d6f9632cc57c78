// The door for cli/: the public API, and the helpers that the command shares with the library.
// The package does not export this file, so anything here may change.

export type { PendingCall } from "./client/call.ts";
export { DEFAULT_TIMEOUT_MS } from "./client/options.ts";
export {
  filledIn,
  looksOmitted,
  mapParts,
  withOmittedFields,
  withoutZeroFields,
} from "./codec/gob/omitted-fields.ts";
export { amend, inputError, messageOf, toRpcError, withHint } from "./error.ts";
export { DEFAULT_MAX_DEPTH, DEFAULT_MAX_MESSAGE_SIZE, HIGHEST_MAX_DEPTH, nesting } from "./limits.ts";
export * from "./mod.ts";
export { ENCODING_JSON, JSON_DECODING } from "./protocol/go-decoder.ts";
export { canonical, splitName } from "./protocol/method-name.ts";
export { carries, type Outline } from "./protocol/outline.ts";
export { isRegistryAddress } from "./protocol/rpcx/registry-scheme.ts";
export { loadProtocol, outlineOf, readAddress } from "./protocol/table.ts";
export { ONLY_PRINTED } from "./protocol/undecoded-reply.ts";
export { type Address, DEFAULT_PROTOCOL, withoutSecrets } from "./transport/address.ts";
export { shellWord } from "./transport/address-hints.ts";
export { denoLinks } from "./transport/deno-link.ts";
export { leftovers } from "./transport/leftovers.ts";
export { ProcessTree } from "./transport/process-tree.ts";
export { conform } from "./value/conform/conform.ts";
export { boolWord } from "./value/conform/conform-scalar.ts";
export { fold } from "./value/conform/suggest.ts";
export { markConstant } from "./value/data/constant.ts";
export { counted } from "./value/data/counted.ts";
export { toInteger } from "./value/data/numbers.ts";
export { isAsyncIterable, isRecord, mapLeaves, plainMeaning, snapshot } from "./value/data/shapes.ts";
export { toTime } from "./value/data/time.ts";
export { JSON_NUMBER, WordOrItem } from "./value/data/wrappers.ts";
export { isScalar } from "./value/data/zero.ts";
export {
  outerStructs,
  partsOf,
  type StructType,
  structureOf,
  typesWithin,
  withoutPointers,
} from "./value/type/types.ts";
export { textOf } from "./value/well-known/format.ts";
export { readOpaque } from "./value/well-known/opaque.ts";
