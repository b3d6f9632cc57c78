// Each way of installing that docs/install.md names, from a fresh clone.
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { PEERS } from "../support/go.ts";
import { freshClone, output, runIn } from "../support/install.ts";
import { describeWith, ROOT, tempDir, tool } from "../support/process.ts";

const MULTIPLY = ["call", "Arith.Multiply", '{"A":7,"B":8}'];
const LIST_FROM_SOURCE = ["list", "--go", join(PEERS, "internal/service")];
const PROGRAM = `import { Time } from "netrpc-cli"; console.log(String(new Time(0)));`;

describeWith(["git", "npm"], "installing", () => {
  test("npm run rpc in a fresh clone", async () => {
    using clone = await freshClone();
    assert.equal(await output(clone.path, "npm", "run", "-s", "rpc", "--", ...MULTIPLY), "56");
  });

  test("npm install from a git URL", async () => {
    using clone = await freshClone();
    using app = tempDir({ "package.json": "{}", "program.mjs": PROGRAM });
    await output(app.path, "npm", "install", "--prefer-offline", clone.url);
    assert.equal(await output(app.path, "node", "program.mjs"), "1970-01-01T00:00:00Z");
    assert.equal(await output(app.path, app.file("node_modules/.bin/rpc"), ...MULTIPLY), "56");
  });

  test("npm install -g from a git URL", async () => {
    using clone = await freshClone();
    using prefix = tempDir();
    await output(prefix.path, "npm", "install", "-g", "--prefer-offline", "--prefix", prefix.path, clone.url);
    assert.equal(await output(prefix.path, prefix.file("bin/rpc"), ...MULTIPLY), "56");
  });

  test("bun add from a git URL says what to do, and that works", async () => {
    using clone = await freshClone();
    using app = tempDir({ "package.json": "{}", "program.mjs": PROGRAM });
    const [bun, rpc] = [tool("bun"), app.file("node_modules/.bin/rpc")];
    await output(app.path, bun, "add", clone.url);
    for (const command of [
      [bun, "program.mjs"],
      [bun, rpc, ...MULTIPLY],
      [rpc, "--help"],
    ]) {
      const { code, stderr } = await runIn(app.path, ...command);
      assert.notEqual(code, 0);
      assert.match(stderr, /run: bun pm trust netrpc-cli/);
    }
    await output(app.path, bun, "pm", "trust", "netrpc-cli");
    assert.equal(await output(app.path, bun, "program.mjs"), "1970-01-01T00:00:00Z");
    assert.equal(await output(app.path, bun, rpc, ...MULTIPLY), "56");
    assert.ok(!existsSync(app.file("node_modules/netrpc-cli/node_modules")), "the tools were left behind");
  });

  test("deno task rpc in a fresh clone installs with --prod, once, and --go works", async () => {
    using clone = await freshClone();
    const task = [tool("deno"), "task", "-q", "rpc"];
    assert.match(await output(clone.path, ...task, ...LIST_FROM_SOURCE), /Arith.Multiply/);
    assert.ok(!existsSync(clone.file("node_modules/typescript")));
    const { stdout, stderr } = await runIn(clone.path, ...task, ...MULTIPLY);
    assert.equal(stdout, "56\n");
    assert.doesNotMatch(stderr, /Installing/);
  });

  test("deno task rpc where npm has installed", async () => {
    assert.equal(await output(ROOT, tool("deno"), "task", "-q", "rpc", ...MULTIPLY), "56");
  });
});

test("deno.json names each package that the source imports, at the version in package.json", async () => {
  const readJson = (name) => JSON.parse(readFileSync(join(ROOT, name), "utf8"));
  const [{ imports }, { devDependencies }] = [readJson("deno.json"), readJson("package.json")];
  const isImported = async (name) =>
    (await runIn(ROOT, "git", "grep", "-qE", `(from |read\\(|import\\()"${name}["/]`, "lib", "cli")).code ===
    0;
  const expected = {};
  for (const [name, range] of Object.entries(devDependencies)) {
    // The source takes only types from "bun".
    if (name === "bun" || !(await isImported(name))) continue;
    expected[name] = range.startsWith("npm:") ? range : `npm:${name}@${range}`;
  }
  assert.deepEqual(imports, expected);
});
