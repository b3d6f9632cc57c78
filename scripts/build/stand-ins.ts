// The imports for which a build takes a file of stand-ins/.
import { join } from "node:path";
import type { BunPlugin } from "bun";

interface StandIn {
  importer: RegExp;
  specifier: RegExp;
  file: string;
}

const insidePackage = (name: string) => new RegExp(`node_modules[\\\\/]${name}[\\\\/]`);
const COMMANDER = insidePackage("commander");

const STAND_INS: StandIn[] = [
  { importer: /source[\\/]syntax\.ts$/, specifier: /^\.\/wasm\.ts$/, file: "embedded-wasm.ts" },
  { importer: insidePackage("ioredis"), specifier: /^debug$/, file: "no-debug.ts" },
  // Ink imports this only when it is being debugged, and it needs a package that is not installed.
  { importer: insidePackage("ink"), specifier: /^\.\/devtools\.js$/, file: "nothing.ts" },
  // Commander needs these only for subcommands that are other programs. They would slow every call with a flag.
  { importer: COMMANDER, specifier: /^node:(child_process|fs|path)$/, file: "nothing.ts" },
  { importer: COMMANDER, specifier: /^node:events$/, file: "events.ts" },
  { importer: COMMANDER, specifier: /^node:process$/, file: "process.cjs" },
];

export const standIns: BunPlugin = {
  name: "stand-ins",
  setup(build) {
    for (const { importer, specifier, file } of STAND_INS) {
      build.onResolve({ filter: specifier }, (request) =>
        importer.test(request.importer) ? { path: join(import.meta.dir, "stand-ins", file) } : undefined,
      );
    }
  },
};
