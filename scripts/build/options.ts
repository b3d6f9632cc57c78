// What the package's build and the executable's have in common.
import { join } from "node:path";
import type { BuildConfig, BunPlugin } from "bun";
import { standIns } from "./stand-ins.ts";

const INK_ENTRY = join(import.meta.dir, "ink.ts");

const inkApart: BunPlugin = {
  name: "ink-apart",
  setup(build) {
    build.onResolve({ filter: /^ink$/ }, ({ importer }) =>
      importer === INK_ENTRY ? undefined : { path: "./ink.js", external: true },
    );
  },
};

/** A build for Bun asks no plugin about a built-in module, so commander gets its stand-ins in a build of its own. */
async function commanderAhead(): Promise<BunPlugin> {
  const entry = Bun.resolveSync("commander", import.meta.dir);
  const { outputs } = await Bun.build({ entrypoints: [entry], target: "node", plugins: [standIns] });
  const contents = await outputs[0].text();
  return {
    name: "commander-ahead",
    setup: (build) => void build.onLoad({ filter: /commander[\\/]esm\.mjs$/ }, () => ({ contents })),
  };
}

export const SHARED_OPTIONS = {
  entrypoints: ["cli/main.ts", INK_ENTRY],
  // All in one folder, so that any chunk finds Ink.
  naming: { entry: "[name].js", chunk: "[hash].js" },
  format: "esm",
  splitting: true,
  define: {
    "process.env.NODE_ENV": '"production"',
    // ws would read these, for which Deno needs a permission, and then look for native helpers that are not bundled.
    "process.env.WS_NO_BUFFER_UTIL": "true",
    "process.env.WS_NO_UTF_8_VALIDATE": "true",
    // Otherwise the place of the build is written in. Only a debugging aid of ioredis reads it.
    __dirname: '"."',
  },
  jsx: { runtime: "automatic", development: false },
  plugins: [standIns, inkApart, await commanderAhead()],
} satisfies Partial<BuildConfig>;
