// Compares today's package with each release: npm run test:released -- [PART OF A CHECK'S NAME]...
import { readFileSync } from "node:fs";
import { availableParallelism, constants } from "node:os";
import { join } from "node:path";
import { buildPeers, buildRelease, buildToday } from "./builds.ts";
import { CORRECTED } from "./corrected.ts";
import { exampleChecks } from "./examples.ts";
import { oracleChecks } from "./oracle.ts";
import { killAllGroups, ROOT } from "./process.ts";
import { programChecks } from "./programs.ts";
import { RELEASES } from "./releases.ts";
import { surfaceChecks } from "./surface.ts";

const MAX_SHOWN = 20;
const totals = { passed: 0, failed: 0 };
const usedEntries = new Set();

function record(name, problem) {
  totals[problem ? "failed" : "passed"]++;
  console.log(problem ? `\nFAILED ${name}\n${problem}\n` : `ok ${name}`);
}

function isCorrected(release, { where, was, now }) {
  const entry = CORRECTED.find(
    (each) => each.release === release && each.where.test(where) && each.was.test(was) && each.now.test(now),
  );
  if (entry) usedEntries.add(entry);
  return entry !== undefined;
}

function describe(differences) {
  const shown = differences
    .slice(0, MAX_SHOWN)
    .map(
      ({ where, was, now }) => `  ${where}\n    was: ${was.slice(0, 2000)}\n    now: ${now.slice(0, 2000)}`,
    );
  if (differences.length > MAX_SHOWN) shown.push(`  and ${differences.length - MAX_SHOWN} more`);
  return shown.join("\n");
}

async function runCheck({ release, title, differences }) {
  try {
    record(title, describe((await differences()).filter((each) => !isCorrected(release, each))));
  } catch (error) {
    record(title, `${error}`);
  }
}

async function allChecks() {
  const releases = [];
  for (const commit of RELEASES) releases.push(await buildRelease(commit));
  console.log("Building today's package and the Go peers...");
  const [today] = await Promise.all([buildToday(), buildPeers()]);
  // The slow ones come first.
  return [oracleChecks, programChecks, surfaceChecks, exampleChecks].flatMap((checksFor) =>
    releases.flatMap((release) =>
      checksFor(release, today).map((check) => ({
        ...check,
        release: release.name,
        title: `${release.name}: ${check.name}`,
      })),
    ),
  );
}

function checkEntries() {
  const headings = readFileSync(join(ROOT, "docs/upgrading.md"), "utf8").match(/(?<=^#+ ).*/gm);
  for (const entry of CORRECTED) {
    const name = `${entry.release}: corrected "${entry.step}" at ${entry.where}`;
    if (!headings.includes(entry.step)) record(name, "docs/upgrading.md has no such heading");
    else record(name, usedEntries.has(entry) ? "" : "nothing differs in this way, so remove the entry");
  }
}

async function compare(parts) {
  const isChosen = ({ title }) => parts.length === 0 || parts.some((part) => title.includes(part));
  const checks = (await allChecks()).filter(isChosen);
  if (checks.length === 0) throw new Error("no check has such a name");
  const waiting = checks.values();
  const runLane = async () => {
    for (const check of waiting) await runCheck(check);
  };
  await Promise.all(Array.from({ length: availableParallelism() + 1 }, runLane));
  if (parts.length === 0) checkEntries();
}

// What is started has a process group of its own, which a terminal's signals do not reach.
process.on("exit", killAllGroups);
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"])
  process.on(signal, () => process.exit(128 + constants.signals[signal]));

await compare(process.argv.slice(2)).catch((error) => record("the set-up", `${error}`));
console.log(`${totals.passed} passed, ${totals.failed} failed`);
process.exitCode = totals.failed > 0 ? 1 : 0;
