// Writes the command and the library as the package has them, for the tests to run: bun scripts/test/bundle.ts FOLDER
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { buildBunCall } from "../build/bun-call.ts";
import { buildBundle } from "../build/bundle.ts";

const folder = process.argv[2];
const dist = join(folder, "dist");

await buildBundle(dist);
await buildBunCall(join(dist, "bun-call"));
copyFileSync("bin/rpc.js", join(dist, "rpc.js"));
copyFileSync("package.json", join(folder, "package.json"));
