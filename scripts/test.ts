// Runs the quick suite: npm test -- [PART OF A PATH]...
// With --full, it runs every test on every runtime. With --rest too, it leaves out the files that the quick suite ran whole.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { availableParallelism, constants } from "node:os";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { fullJobs, isInQuickSuite, type Job, missingFiles, quickJobs } from "./test/plan.ts";
import { killAllGroups, type Outcome, runInGroup } from "./test/process.ts";
import type { Counts } from "./test/runtimes.ts";

const NO_GO =
  "Go is not installed, so every test against a real Go program is SKIPPED. Install Go 1.26 or later.";
/** Generous, since a file may have to download and compile Go modules or npm packages. */
const FILE_LIMIT_SECONDS = Number(process.env.TEST_FILE_SECONDS ?? 600);
const BUILD_LIMIT_SECONDS = 1800;
/** More than the cores, since a test spends part of its time waiting. */
const LANES = Number(process.env.TEST_JOBS ?? availableParallelism() + 2);

const words = process.argv.slice(2);
const [isFull, isRest] = [words.includes("--full"), words.includes("--rest")];
const pathParts = words.filter((word) => word !== "--full" && word !== "--rest");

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

async function runJob({ file, runtime, leftOut, env }: Job): Promise<void> {
  const name = `${file} (${runtime.name})`;
  const build = runtime.buildScript && (await buildOnce(runtime.buildScript));
  if (build && !build.succeeded) return recordFailure(`${runtime.buildScript}, for ${name}`, build.output);

  const startedAt = performance.now();
  const { succeeded, output } = await runInGroup(runtime.command(file, leftOut), {
    env: { TEST_COMMAND: "", ...runtime.env, ...env },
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

function chosenJobs(files: string[]): Job[] {
  const isChosen = (file: string) => pathParts.length === 0 || pathParts.some((part) => file.includes(part));
  const chosen = files.filter(isChosen);
  if (!isFull) return quickJobs(chosen);
  return fullJobs(chosen).filter((job) => !(isRest && isInQuickSuite(job)));
}

/** Each file builds the peers that it needs. But in a fresh clone, files side by side would compile the same packages. */
async function buildAllPeers(): Promise<void> {
  console.log("Building the Go peers...");
  const command = ["go", "build", "-buildvcs=false", "-o", ".bin/", "./..."];
  const { succeeded, output } = await runInGroup(command, {
    cwd: "test/peers",
    limitSeconds: BUILD_LIMIT_SECONDS,
  });
  if (!succeeded) recordFailure("the Go peers", output);
}

async function runSuite(hasGo: boolean): Promise<void> {
  if (!(LANES >= 1 && FILE_LIMIT_SECONDS > 0))
    return recordFailure("the settings", "TEST_JOBS and TEST_FILE_SECONDS must be positive numbers.");
  if (!hasGo && process.env.TEST_NO_SKIPS) return recordFailure("the Go peers", "Go is not installed.");
  const files = [...new Bun.Glob("test/**/*.test.{ts,tsx}").scanSync()].sort();
  for (const file of missingFiles(files))
    recordFailure("the plan", `scripts/test/ names ${file}, which does not exist.`);
  const jobs = chosenJobs(files);
  if (jobs.length === 0) {
    const hint = isFull ? "" : " A few files are only in npm run test:full.";
    return recordFailure("the choice of files", `No test file of this suite has such a path.${hint}`);
  }
  if (hasGo && pathParts.length === 0 && !existsSync("test/peers/.bin")) await buildAllPeers();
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
