import assert from "node:assert/strict";
import { basename, join } from "node:path";
import { test } from "node:test";
import { quickStart } from "../../scripts/quick-start.ts";
import { ROOT } from "../support/process.ts";

/** The code that is loaded before the command's first line runs. */
async function loadedAtStart(plugins) {
  const entrypoints = [join(ROOT, "cli/main.ts")];
  const { outputs } = await Bun.build({
    entrypoints,
    target: "bun",
    splitting: true,
    packages: "external",
    plugins,
  });
  const texts = new Map(
    await Promise.all(outputs.map(async (file) => [basename(file.path), await file.text()])),
  );
  const loaded = new Set(["main.js"]);
  const scanner = new Bun.Transpiler();
  for (const name of loaded) {
    for (const { kind, path } of scanner.scanImports(texts.get(name)?.replace(/^#!.*/, "") ?? ""))
      if (kind === "import-statement") loaded.add(basename(path));
  }
  return {
    modules: [...loaded].filter((name) => !texts.has(name)),
    hasServer: [...loaded].some((name) => texts.get(name)?.includes("class Server ")),
  };
}

test("the executable starts without Node's modules and without the server", async () => {
  const plain = await loadedAtStart([]);
  assert.ok(plain.hasServer && plain.modules.length > 0);
  assert.deepEqual(await loadedAtStart([quickStart]), { modules: [], hasServer: false });
});
