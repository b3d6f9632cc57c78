// Outside an executable, Bun takes ready-made bytecode only for CommonJS, which its bundler cannot split. So `rpc call`
// is split as ES modules, and then each chunk is converted. A call still loads only those that it needs.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { BuildMetafile, BunPlugin } from "bun";
import { chunksAtStartOf } from "./chunks.ts";
import { SHARED_OPTIONS } from "./options.ts";

const withoutOtherCommands: BunPlugin = {
  name: "without-other-commands",
  setup(build) {
    build.onResolve({ filter: /^\.\.\/commands\// }, ({ path, kind }) =>
      kind === "dynamic-import" ? { path, external: true } : undefined,
    );
  },
};

/** Small chunks are not joined, since one that joined the first would load its built-in modules for every call. */
export async function split(outdir: string): Promise<BuildMetafile> {
  const { metafile } = await Bun.build({
    ...SHARED_OPTIONS,
    entrypoints: ["cli/main.ts"],
    plugins: [...SHARED_OPTIONS.plugins, withoutOtherCommands],
    outdir,
    target: "node",
    metafile: true,
  });
  return metafile as BuildMetafile;
}

async function convert(names: string[], root: string, outdir: string, bytecode: boolean): Promise<void> {
  await Bun.build({
    entrypoints: names.map((name) => join(root, name)),
    root,
    outdir,
    target: "bun",
    format: "cjs",
    external: ["*"],
    bytecode,
    minify: { syntax: true, whitespace: true },
    // Otherwise the place of the build is written in. The chunks use it only to require built-in modules.
    define: { "import.meta.url": "process.execPath" },
  });
}

/** Writes a second form of the command, which has only `call` and runs only on Bun. */
export async function buildBunCall(outdir: string): Promise<void> {
  const modules = mkdtempSync(join(tmpdir(), "rpc-call-"));
  try {
    const metafile = await split(modules);
    // Bytecode is three times the size of its source, so only what most calls load gets any.
    const common = chunksAtStartOf(metafile, "cli/main.ts", "cli/dispatch/parse-flags.ts");
    const rare = Object.keys(metafile.outputs).filter((name) => !common.includes(name));
    await convert(common, modules, outdir, true);
    await convert(rare, modules, outdir, false);
  } finally {
    rmSync(modules, { recursive: true });
  }
  writeFileSync(join(outdir, "package.json"), '{ "type": "commonjs" }\n');
}
