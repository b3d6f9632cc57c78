// Commands that are over in a moment, measured from start to exit.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { inTurns, measure, median, memory, ratio, weigh } from "./measure.ts";
import { againstGo, amount, MIB, type Row } from "./report.ts";
import { baseline, expectSameOutput, MULTIPLY, type Setting } from "./setting.ts";

export async function wholeCall({
  rpc,
  interpreter,
  goAddress,
  scratch,
  time,
  rounds,
}: Setting): Promise<Row[]> {
  const [plainFile, flagFile, goFile, script] = ["ours", "flag", "go", "empty.mjs"].map((name) =>
    join(scratch, name),
  );
  const call = [...rpc, "call", goAddress, ...MULTIPLY];
  const runs = [
    () => measure(call, plainFile),
    () => measure([...call, "--timeout", "5s"], flagFile),
    () => measure(baseline(goAddress, "once"), goFile),
  ];
  writeFileSync(script, "");
  if (interpreter) runs.push(() => measure([...interpreter, script]));
  // This round fills the caches of the system and the runtime, as a user's first call does.
  await inTurns(1, runs);
  const [plain, withFlag, go, empty] = await inTurns(rounds(61), runs);
  for (const file of [plainFile, flagFile]) expectSameOutput(file, goFile);
  const [work, goProgram] = ["one whole `rpc call`, probing included", "a Go program making that call"];
  const rows = [
    againstGo(work, goProgram, "time", ratio(time, plain, go)),
    againstGo("one whole `rpc call` with a flag", goProgram, "time", ratio(time, withFlag, go)),
  ];
  if (empty) rows.push(againstGo(work, "an empty script on that runtime", "time", ratio(time, plain, empty)));
  return rows;
}

export async function listDelve({ rpc, time, rounds }: Setting): Promise<Row[]> {
  const delve = execFileSync("go", ["tool", "-n", "dlv"], { cwd: "test/peers", encoding: "utf8" }).trim();
  const [samples] = await inTurns(rounds(5), [() => weigh([...rpc, "list", "--go", delve])]);
  if (!samples[0].stdout.includes("CreateBreakpoint")) throw new Error("Delve's methods were not listed");
  const work = "`rpc list --go` of Delve's executable";
  return [
    amount(work, "ms", median(samples.map(time)) * 1000),
    amount(work, "peak MiB", median(samples.map(memory)) / MIB),
  ];
}
