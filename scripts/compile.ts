// Writes dist/rpc, an executable that needs nothing installed.
import { join } from "node:path";
import { embedWasm } from "./embed-wasm.ts";

process.chdir(join(import.meta.dir, ".."));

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
  plugins: [embedWasm("tree-sitter-go", "web-tree-sitter")],
});
