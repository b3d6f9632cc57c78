import { readFileSync } from "node:fs";
import type { BunPlugin } from "bun";

/** Puts the named packages' wasm files into the bundle, in place of reading them from `node_modules`. */
export function embedWasm(...packages: string[]): BunPlugin {
  const embed = (call: string, specifier: string) => {
    if (!packages.includes(specifier.split("/")[0])) return call;
    return `Buffer.from("${readFileSync(Bun.resolveSync(specifier, import.meta.dir), "base64")}", "base64")`;
  };
  return {
    name: "embed-wasm",
    setup(build) {
      build.onLoad({ filter: /source[\\/]wasm\.ts$/ }, ({ path }) => ({
        contents: readFileSync(path, "utf8").replace(/\bread\("([^"]+)"\)/g, embed),
        loader: "ts",
      }));
    },
  };
}
