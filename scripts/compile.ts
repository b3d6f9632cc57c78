// Writes dist/rpc, an executable that needs nothing installed.
import { join } from "node:path";
import type { BunPlugin } from "bun";
import { embedWasm } from "./embed-wasm.ts";

process.chdir(join(import.meta.dir, ".."));

/** Ink imports this optional package only when it is being debugged. */
const withoutDevtools: BunPlugin = {
  name: "without-devtools",
  setup: (build) =>
    void build.onLoad({ filter: /ink[\\/]build[\\/]devtools\.js$/ }, () => ({ contents: "" })),
};

await Bun.build({
  entrypoints: ["cli/main.ts"],
  // A folder's .env or bunfig.toml must not steer a command that happens to run there.
  compile: { outfile: "dist/rpc", autoloadDotenv: false, autoloadBunfig: false, autoloadPackageJson: true },
  format: "esm",
  splitting: true,
  bytecode: true,
  minify: { syntax: true, whitespace: true },
  define: { "process.env.NODE_ENV": '"production"' },
  jsx: { runtime: "automatic", development: false },
  plugins: [embedWasm("tree-sitter-go", "web-tree-sitter"), withoutDevtools],
});
