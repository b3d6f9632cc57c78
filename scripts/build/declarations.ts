import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative, resolve } from "node:path";

function tsc(...words: string[]): string {
  return execFileSync("node", ["node_modules/typescript/bin/tsc", ...words], { encoding: "utf8" });
}

/** Writes the declarations that `lib/mod.ts` leads to. The compiler also emits those that only code imports. */
export function buildDeclarations(outdir: string): void {
  const everything = realpathSync(mkdtempSync(join(tmpdir(), "rpc-types-")));
  try {
    tsc("-p", "scripts/tsconfig.types.json", "--outDir", everything);
    const listed = tsc("--ignoreConfig", "--listFilesOnly", join(everything, "mod.d.ts"))
      .trim()
      .split(/\r?\n/);
    for (const file of listed.filter((each) => resolve(each).startsWith(everything)))
      cpSync(file, join(outdir, relative(everything, file)));
  } finally {
    rmSync(everything, { recursive: true });
  }
  cpSync("scripts/build/types", outdir, { recursive: true });
}
