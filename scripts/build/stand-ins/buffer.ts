// What we use of `node:buffer`. On Bun the global is ready, while the module takes time to load.
export const Buffer = globalThis.Buffer;

export function isUtf8(bytes: Uint8Array): boolean {
  return process.getBuiltinModule("node:buffer").isUtf8(bytes);
}
