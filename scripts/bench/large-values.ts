// One large gob value, from a server or a file, printed as JSON.
import { existsSync, statSync } from "node:fs";
import { devNull } from "node:os";
import { join } from "node:path";
import { inTurns, measure, memory, type Run, ratio, weigh } from "./measure.ts";
import { againstGo, amount, growth, MIB, type Row } from "./report.ts";
import { baseline, expectSameOutput, type Setting } from "./setting.ts";

const GOBFILE = "test/peers/.bin/gobfile";

export function rowsReply({ rpc, scratch }: Setting, count: number, address: string): Run {
  const command = [...rpc, "call", address, "Test.Rows", `N=${count}`, "--max-message-size", "256MiB"];
  return () => weigh(command, join(scratch, "ours"));
}

/** A file with a command's output, which is made once for all runtimes. */
async function outputOf(command: string[], path: string): Promise<string> {
  if (!existsSync(path)) await measure(command, path);
  return path;
}

function gobFile({ scratch }: Setting, kind: "rows" | "accounts", count: number): Promise<string> {
  return outputOf([GOBFILE, "write", kind, `${count}`], join(scratch, `${kind}-${count}.gob`));
}

export async function reply(setting: Setting): Promise<Row[]> {
  const { goAddress, scratch, time, rounds } = setting;
  const [ourFile, goFile] = [join(scratch, "ours"), join(scratch, "go")];
  const [ours, go] = await inTurns(rounds(11), [
    rowsReply(setting, 200_000, goAddress),
    () => weigh(baseline(goAddress, "rows", 200_000), goFile),
  ]);
  expectSameOutput(ourFile, goFile);
  const work = "a reply of 200,000 five-field rows, as JSON";
  return [againstGo(work, "Go's client and `encoding/json`", "time", ratio(time, ours, go))];
}

export async function decode(setting: Setting): Promise<Row[]> {
  const { rpc, scratch, time, rounds } = setting;
  const [ourFile, goFile] = [join(scratch, "ours"), join(scratch, "go")];
  const input = await gobFile(setting, "rows", 1e6);
  const [ours, go] = await inTurns(rounds(5), [
    () => weigh([...rpc, "decode", input], ourFile),
    () => weigh([GOBFILE, "print", "rows", input], goFile),
  ]);
  expectSameOutput(ourFile, goFile);
  const work = "`rpc decode` of a million five-field rows in one value";
  const goProgram = "`encoding/gob` and `encoding/json`";
  return [
    againstGo(work, goProgram, "time", ratio(time, ours, go)),
    againstGo(work, goProgram, "peak memory", ratio(memory, ours, go)),
  ];
}

/** Values that would take many times their size as objects. */
export async function expansion(setting: Setting): Promise<Row[]> {
  const { rpc, scratch } = setting;
  const peakOf = async (input: string, output: string, ...flags: string[]) =>
    memory(await weigh([...rpc, "decode", input, ...flags], output));
  const sizeOf = (path: string) => statSync(path).size;

  const ourFile = join(scratch, "ours");
  const [few, many] = [await gobFile(setting, "accounts", 100_000), await gobFile(setting, "accounts", 1e6)];
  const fewPeak = await peakOf(few, ourFile);
  expectSameOutput(ourFile, await outputOf([GOBFILE, "print", "accounts", few], `${few}.json`));
  const manyPeak = await peakOf(many, devNull);
  const huge = await gobFile(setting, "rows", 13.5e6);
  const hugePeak = await peakOf(huge, devNull, "--max-message-size", "1GiB");

  const named = (what: string, path: string) =>
    `\`rpc decode\` of ${what} (${Math.round(sizeOf(path) / 1e6)} MB)`;
  const sparse = named("a million mostly-zero structs of 46 fields", many);
  return [
    growth(sparse, "memory, against 100,000", manyPeak / fewPeak),
    growth(sparse, "memory, against the input's size", manyPeak / sizeOf(many)),
    amount(sparse, "peak MiB", manyPeak / MIB),
    growth(
      named("13.5 million rows in one value", huge),
      "memory, against the input's size",
      hugePeak / sizeOf(huge),
    ),
  ];
}
