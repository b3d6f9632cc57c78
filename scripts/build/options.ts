// What the package's build and the executable's have in common.
import { join } from "node:path";
import type { BuildConfig, BunPlugin } from "bun";

interface StandIn {
  importer: RegExp;
  specifier: RegExp;
  file: string;
}

const STAND_INS: StandIn[] = [
  { importer: /schema[\\/]source[\\/]syntax\.ts$/, specifier: /^\.\/wasm\.ts$/, file: "embedded-wasm.ts" },
  // Ink imports this only when it is being debugged, and it needs a package that is not installed.
  { importer: /node_modules[\\/]ink[\\/]/, specifier: /^\.\/devtools\.js$/, file: "nothing.ts" },
  // The real one reads every variable of the environment, for which Deno needs a permission.
  { importer: /node_modules[\\/]ioredis[\\/]/, specifier: /^debug$/, file: "no-debug.ts" },
  // Commander needs these only for subcommands that are other programs. They would slow every call with a flag.
  {
    importer: /node_modules[\\/]commander[\\/]/,
    specifier: /^node:(child_process|fs|path)$/,
    file: "nothing.ts",
  },
];

const standIns: BunPlugin = {
  name: "stand-ins",
  setup(build) {
    for (const { importer, specifier, file } of STAND_INS) {
      build.onResolve({ filter: specifier }, (request) =>
        importer.test(request.importer) ? { path: join(import.meta.dir, file) } : undefined,
      );
    }
  },
};

const INK_ENTRY = join(import.meta.dir, "ink.ts");

const inkApart: BunPlugin = {
  name: "ink-apart",
  setup(build) {
    build.onResolve({ filter: /^ink$/ }, ({ importer }) =>
      importer === INK_ENTRY ? undefined : { path: "./ink.js", external: true },
    );
  },
};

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
  plugins: [standIns, inkApart],
} satisfies Partial<BuildConfig>;
