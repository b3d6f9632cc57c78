import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { readGoSource } from "../../lib/mod.ts";
import { tempDir } from "./process.ts";

/** Writes files into a new home folder, for which `$ROOT` stands, and reads its `app` with nothing on the path. */
export async function readTree(files, variables = {}) {
  const dir = tempDir();
  const expand = (text) => text.replaceAll("$ROOT", dir.path);
  try {
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(dir.file(name)), { recursive: true });
      writeFileSync(dir.file(name), expand(text));
    }
    const env = Object.fromEntries(Object.entries(variables).map(([name, value]) => [name, expand(value)]));
    return await readGoSource([dir.file("app")], { env: { HOME: dir.path, PATH: "", ...env } });
  } finally {
    dir[Symbol.dispose]();
  }
}
