// Runs every test on Bun, and a few on Deno, Node and the executable: npm test -- [PART OF A PATH]...
// With TEST_MATRIX=1, each of those runs every test that it can.
import { spawnSync } from "node:child_process";
import { availableParallelism, constants } from "node:os";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { type Job, planJobs } from "./test/plan.ts";
import { killAllGroups, type Outcome, runInGroup } from "./test/process.ts";
import type { Counts } from "./test/runtimes.ts";

const NO_GO =
  "Go is not installed, so every test against a real Go program is SKIPPED. Install Go 1.26 or later.";
/** Generous, since a file may have to download and compile Go modules or npm packages. */
const FILE_LIMIT_SECONDS = Number(process.env.TEST_FILE_SECONDS ?? 600);
const BUILD_LIMIT_SECONDS = 1800;
/** One more than the cores, since a test spends part of its time waiting. */
const LANES = Number(process.env.TEST_JOBS ?? availableParallelism() + 1);

const totals: Counts = { passed: 0, failed: 0, skipped: 0 };
const failures: string[] = [];
const builds = new Map<string, Promise<Outcome>>();

function warnOfNoGo(): void {
  console.error(`\n${"!".repeat(NO_GO.length)}\n${NO_GO}\n${"!".repeat(NO_GO.length)}\n`);
}

function recordFailure(name: string, output: string, count = 1): void {
  console.log(`\n=== FAILED: ${name} ===\n${output}`);
  failures.push(name);
  totals.failed += count;
}

function buildOnce(script: string): Promise<Outcome> {
  const build = builds.get(script) ?? runInGroup(["bun", script], { limitSeconds: BUILD_LIMIT_SECONDS });
  builds.set(script, build);
  return build;
}

async function runJob({ file, runtime }: Job): Promise<void> {
  const name = `${file} (${runtime.name})`;
  const build = runtime.buildScript && (await buildOnce(runtime.buildScript));
  if (build && !build.succeeded) return recordFailure(`${runtime.buildScript}, for ${name}`, build.output);

  const startedAt = performance.now();
  const { succeeded, output } = await runInGroup(runtime.command(file), {
    env: { TEST_COMMAND: "", ...runtime.env, TEST_PEERS_BUILT: "1" },
    limitSeconds: FILE_LIMIT_SECONDS,
  });
  const seconds = ((performance.now() - startedAt) / 1000).toFixed(1);
  const { passed, failed, skipped } = runtime.count(stripVTControlCharacters(output));
  totals.passed += passed;
  totals.skipped += skipped;
  // A file that crashes or hangs may have counted no failure of its own.
  if (!succeeded || failed > 0) return recordFailure(name, output, Math.max(failed, 1));
  if (passed + skipped === 0) return recordFailure(name, `${output}\nIt ran no test.`);
  console.log(`ok ${seconds.padStart(6)} s  ${name}`);
  for (const reason of output.match(/^SKIPPED, .*/gm) ?? []) console.log(reason);
}

async function runSideBySide(jobs: Job[]): Promise<void> {
  const waiting = jobs.values();
  const runLane = async () => {
    for (const job of waiting) await runJob(job);
  };
  await Promise.all(Array.from({ length: LANES }, runLane));
}

function chosenJobs(pathParts: string[]): Job[] {
  const files = [...new Bun.Glob("test/**/*.test.{ts,tsx}").scanSync()].sort();
  const jobs = planJobs(files, process.env.TEST_MATRIX === "1");
  if (pathParts.length === 0) return jobs;
  return jobs.filter(({ file }) => pathParts.some((part) => file.includes(part)));
}

function buildPeers(): Promise<Outcome> {
  const command = ["go", "build", "-o", ".bin/", "./..."];
  return runInGroup(command, { cwd: "test/peers", limitSeconds: BUILD_LIMIT_SECONDS });
}

async function runSuite(hasGo: boolean): Promise<void> {
  if (!(LANES >= 1 && FILE_LIMIT_SECONDS > 0))
    return recordFailure("the settings", "TEST_JOBS and TEST_FILE_SECONDS must be positive numbers.");
  const jobs = chosenJobs(process.argv.slice(2));
  if (jobs.length === 0) return recordFailure("the choice of files", "No test file has such a path.");
  if (hasGo) {
    console.log("Building the Go peers...");
    const { succeeded, output } = await buildPeers();
    if (!succeeded) return recordFailure("the Go peers", output);
  } else if (process.env.TEST_NO_SKIPS) {
    return recordFailure("the Go peers", "Go is not installed.");
  }
  await runSideBySide(jobs);
}

process.chdir(join(import.meta.dir, ".."));
// Each file has a process group of its own, which a terminal's signals do not reach.
process.on("exit", killAllGroups);
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const)
  process.on(signal, () => process.exit(128 + constants.signals[signal]));

const hasGo = spawnSync("go", ["version"]).status === 0;
await runSuite(hasGo);

console.log();
if (!hasGo) warnOfNoGo();
for (const name of failures) console.log(`FAILED ${name}`);
if (totals.skipped > 0) console.log(`${totals.skipped} skipped`);
console.log(`${totals.passed} passed, ${totals.failed} failed`);
process.exitCode = failures.length > 0 ? 1 : 0;
