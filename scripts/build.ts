// Writes dist/rpc.js, dist/mod.js and the type declarations. They run on Node, Bun and Deno with nothing else installed.
import { copyFileSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildBunCall } from "./build/bun-call.ts";
import { buildBundle } from "./build/bundle.ts";
import { buildDeclarations } from "./build/declarations.ts";
import { licencesOf } from "./build/licences.ts";

process.chdir(join(import.meta.dir, ".."));
mkdirSync("dist", { recursive: true });
for (const name of readdirSync("dist")) if (name !== "rpc") rmSync(join("dist", name), { recursive: true });

const metafile = await buildBundle("dist");
await buildBunCall("dist/bun-call");
copyFileSync("bin/rpc.js", "dist/rpc.js");
writeFileSync("dist/LICENSES.txt", licencesOf(metafile));
buildDeclarations("dist/types");
