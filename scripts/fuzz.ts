// Fuzzes with new seeds until a test fails: npm run fuzz -- [MINUTES] [types] [parsers]
// `types` sends 10,000 generated types past the Go oracle. `parsers` feeds every parser until the time is up.
import { spawnSync } from "node:child_process";
import { join } from "node:path";

const RUNS_PER_SEED = 20_000;
const EXECUTABLES_PER_SEED = 500;
const TYPES_IN_ALL = 10_000;
const TYPES_PER_SEED = 500;
const PARSER_TESTS = ["./test/faults/fuzz.test.ts", "./test/lib/transport/yamux-frames.test.ts"];

const words = process.argv.slice(2);
const minutes = Number(words.find((word) => /^[\d.]+$/.test(word)) ?? 10);
const parts = words.filter((word) => !/^[\d.]+$/.test(word));
const isWanted = (part: string) => parts.length === 0 || parts.includes(part);

function runWithNewSeed(files: string[], settings: Record<string, string> = {}): void {
  const variables = { TEST_SEED: `${Math.floor(Math.random() * 2 ** 31)}`, ...settings };
  console.log(
    Object.entries(variables)
      .map((pair) => pair.join("="))
      .join(" "),
  );
  const { status } = spawnSync("bun", ["test", "--timeout", "600000", ...files], {
    cwd: join(import.meta.dir, ".."),
    stdio: "inherit",
    env: { ...process.env, ...variables },
  });
  if (status !== 0) process.exit(1);
}

if (isWanted("types")) {
  runWithNewSeed(["./test/lib/schema/real-types.test.ts"], { TEST_VALUES: "10" });
  for (let done = 0; done < TYPES_IN_ALL; done += TYPES_PER_SEED)
    runWithNewSeed(["./test/lib/schema/generated.test.ts"], { TEST_TYPES: `${TYPES_PER_SEED}` });
}
if (isWanted("parsers")) {
  const deadline = Date.now() + minutes * 60_000;
  do {
    runWithNewSeed(PARSER_TESTS, { TEST_FUZZ_RUNS: `${RUNS_PER_SEED}` });
    runWithNewSeed(["./test/lib/schema/damaged-executable.test.ts"], {
      TEST_FUZZ_RUNS: `${EXECUTABLES_PER_SEED}`,
    });
  } while (Date.now() < deadline);
}
