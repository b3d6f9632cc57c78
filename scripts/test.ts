// Runs every test on Bun and on Deno, then the command's tests against the build on Node and the executable.
import { spawnSync } from "node:child_process";
import { join } from "node:path";

process.chdir(join(import.meta.dir, ".."));

const hasGo = spawnSync("go", ["version"]).status === 0;
const NO_GO =
  "Go is not installed, so every test against a real Go program is SKIPPED. Install Go 1.26 or later.";
const bunTest = (...paths: string[]) => ["bun", "test", "--timeout", "600000", ...paths];

function run([program, ...args]: string[], env: Record<string, string> = {}, cwd = "."): boolean {
  return spawnSync(program, args, { stdio: "inherit", cwd, env: { ...process.env, ...env } }).status === 0;
}

function warnIfNoGo(): void {
  if (!hasGo) console.error(`\n${"!".repeat(NO_GO.length)}\n${NO_GO}\n${"!".repeat(NO_GO.length)}\n`);
}

warnIfNoGo();
const isBuilt =
  (hasGo ? run(["go", "build", "-o", ".bin/", "./..."], {}, "test/peers") : !process.env.TEST_NO_SKIPS) &&
  run(["bun", "scripts/build.ts"]) &&
  run(["bun", "scripts/compile.ts"]);
if (!isBuilt) process.exit(1);

const suites: [name: string, command: string[], env?: Record<string, string>][] = [
  ["Bun", bunTest("./test/")],
  ["Deno", ["deno", "test", "-A", "--no-check", "test/lib", "test/cli", "test/faults"]],
  ["Node, built", bunTest("./test/cli/"), { TEST_COMMAND: "node" }],
  ["the executable", bunTest("./test/cli/"), { TEST_COMMAND: "compiled" }],
];
const results = suites.map(([name, command, env]) => {
  console.log(`\n=== ${name} ===`);
  return { name, passed: run(command, { ...env, TEST_PEERS_BUILT: "1" }) };
});

warnIfNoGo();
for (const { name, passed } of results) console.log(`${passed ? "ok    " : "FAILED"} ${name}`);
process.exit(results.every(({ passed }) => passed) ? 0 : 1);
