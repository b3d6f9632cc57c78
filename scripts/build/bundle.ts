import { resolve } from "node:path";
import type { BuildMetafile } from "bun";
import { SHARED_OPTIONS } from "./options.ts";

function reexports(from: string, pairs: string[][]): string {
  const lines = pairs.map(([name, alias]) => `  ${name} as ${alias},\n`);
  return `export {\n${lines.join("")}} from ${JSON.stringify(from)};\n`;
}

/**
 * Writes `bundle/` and `mod.js`, with every dependency inside. It is one build, so that the command and a module
 * that it serves share one copy of the library. It is not minified, so that a stack trace can be read.
 */
export async function buildBundle(outdir: string): Promise<BuildMetafile> {
  // The bundler renames whatever has the name of an entry point's export, and `Time` would print as `Time2`.
  // So the entry point exports other names, and `mod.js` gives the real ones back.
  const aliases = Object.keys(await import("../../lib/mod.ts")).map((name) => [name, `$${name}`]);
  const libraryEntry = resolve("lib/library.js");
  const { metafile } = await Bun.build({
    ...SHARED_OPTIONS,
    entrypoints: [...SHARED_OPTIONS.entrypoints, libraryEntry],
    files: { [libraryEntry]: reexports(resolve("lib/mod.ts"), aliases) },
    outdir: `${outdir}/bundle`,
    minChunkSize: 16_384,
    target: "node",
    metafile: true,
  });
  const realNames = aliases.map((pair) => pair.toReversed());
  await Bun.write(`${outdir}/mod.js`, reexports("./bundle/library.js", realNames));
  return metafile as BuildMetafile;
}
