// Outside an executable, Bun takes ready-made bytecode only for CommonJS, which its bundler cannot split. So the
// chunks that `rpc call` can reach are converted one by one, and a call still loads only those that it needs.
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { BuildMetafile } from "bun";
import { chunkOf, chunksFrom } from "./chunks.ts";

/** Writes a second form of `rpc call` to `outdir`, from the chunks in `builtDir`. */
export async function buildBunCall(metafile: BuildMetafile, builtDir: string, outdir: string): Promise<void> {
  const main = chunkOf(metafile, "cli/main.ts");
  const reachable = chunksFrom(metafile, main, ({ entryPoint }) => !entryPoint?.startsWith("cli/commands/"));
  await Bun.build({
    entrypoints: reachable.map((name) => join(builtDir, name)),
    root: builtDir,
    outdir,
    target: "bun",
    format: "cjs",
    external: ["*"],
    bytecode: true,
    minify: { syntax: true, whitespace: true },
    // Otherwise the place of the build is written in. The chunks use it only to require built-in modules.
    define: { "import.meta.url": "process.execPath" },
  });
  writeFileSync(join(outdir, "package.json"), '{ "type": "commonjs" }\n');

  // Bytecode is three times the size of its source, so it is kept only for what most calls load.
  const common = [main, chunkOf(metafile, "cli/parse-flags.ts")].flatMap((name) =>
    chunksFrom(metafile, name),
  );
  for (const name of reachable) if (!common.includes(name)) rmSync(join(outdir, `${name}.jsc`));
}
