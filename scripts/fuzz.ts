// Fuzzes every parser with new seeds until one fails or the time is up: npm run fuzz -- [MINUTES]
import { spawnSync } from "node:child_process";
import { join } from "node:path";

const RUNS_PER_SEED = "20000";
const deadline = Date.now() + Number(process.argv[2] ?? 10) * 60_000;

do {
  const seed = `${Math.floor(Math.random() * 2 ** 31)}`;
  console.log(`TEST_SEED=${seed} TEST_FUZZ_RUNS=${RUNS_PER_SEED}`);
  const { status } = spawnSync("bun", ["test", "--timeout", "600000", "./test/faults/fuzz.test.ts"], {
    cwd: join(import.meta.dir, ".."),
    stdio: "inherit",
    env: { ...process.env, TEST_SEED: seed, TEST_FUZZ_RUNS: RUNS_PER_SEED },
  });
  if (status !== 0) process.exit(1);
} while (Date.now() < deadline);
