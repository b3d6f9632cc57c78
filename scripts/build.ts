// Writes dist/rpc.js, dist/mod.js and the type declarations. They run on Node, Bun and Deno.
import { execFileSync } from "node:child_process";
import {
  chmodSync,
  copyFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { embedWasm } from "./embed-wasm.ts";

process.chdir(join(import.meta.dir, ".."));
mkdirSync("dist", { recursive: true });
for (const name of readdirSync("dist")) if (name !== "rpc") rmSync(join("dist", name), { recursive: true });

// One build, so that the command and a module that it serves share one copy of the library.
await Bun.build({
  entrypoints: ["cli/main.ts", "lib/mod.ts"],
  outdir: "dist",
  target: "node",
  packages: "external",
  splitting: true,
  naming: { entry: "[name].js", chunk: "chunks/[hash].js" },
  jsx: { runtime: "automatic", development: false },
  plugins: [embedWasm("tree-sitter-go")],
});
renameSync("dist/main.js", "dist/rpc.js");
chmodSync("dist/rpc.js", 0o755);
copyFileSync("node_modules/tree-sitter-go/LICENSE", "dist/tree-sitter-go.LICENSE");

execFileSync("node", ["node_modules/typescript/bin/tsc", "-p", "scripts/tsconfig.types.json"], {
  stdio: "inherit",
});
// Declarations keep the source's ".ts" imports, which a user's compiler would refuse.
for (const name of readdirSync("dist/types", { recursive: true, encoding: "utf8" })) {
  const path = join("dist/types", name);
  if (name.endsWith(".d.ts"))
    writeFileSync(path, readFileSync(path, "utf8").replace(/(["']\.[^"']*)\.ts(["'])/g, "$1.js$2"));
}
