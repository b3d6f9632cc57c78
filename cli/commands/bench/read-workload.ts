// Turns the words and flags of `rpc bench` into the calls that it makes.

import type { CommandLine } from "../../app/command-line.ts";
import { type ArgumentSyntax, wantsStdin } from "../../input/arguments.ts";
import { readStdin } from "../../input/files.ts";
import { collect } from "../../input/flags.ts";
import { methodName } from "../../input/method.ts";
import { usageError } from "../../output/exit-code.ts";
import { note } from "../../output/messages.ts";
import type { ExpectFlags } from "../../script/expectation.ts";
import { splitWords } from "../../script/line.ts";
import { takeExpectation } from "../../script/line-checks.ts";
import { callOptionsFrom, checkMethodName, type RequestFlags, readRequest } from "../../script/request.ts";
import { syntaxFor } from "../../target/settings.ts";
import { isPositional, type RpcTarget } from "../../target/target.ts";
import { type DataRow, readDataFile } from "./data-file.ts";
import { errorAt, readSourceLines, type SourceLine } from "./source-lines.ts";
import { ArgumentTemplate, isVariable, mentionsIn } from "./template.ts";
import { repeatedCalls, type TemplateLine, VariedCalls, Workload } from "./workload.ts";

export interface WorkloadFlags extends RequestFlags, ExpectFlags {
  vary?: boolean;
  data?: string;
  mix?: string[];
}

const MIX_FORM = "write [WEIGHT] METHOD [ARG...], as in '9 Store.Get Key=a'";
const QUOTING_HINT = "a shell replaces what follows a $, unless it is in single quotes";

export function defineWorkloadFlags(command: CommandLine): void {
  command
    .flag("--vary", "fill in $n, which counts from 1, and $uuid in the argument of each call")
    .flag("--data <file>", "JSON lines, one for each call in turn: the argument, or $row within it")
    .flag("--mix <line>", "'[WEIGHT] METHOD [ARG...]', in place of METHOD; repeatable; also @file", collect);
}

export function isVaried({ vary, data, mix }: WorkloadFlags): boolean {
  return vary === true || data !== undefined || mix !== undefined;
}

function syntaxOf(target: RpcTarget, flags: WorkloadFlags): ArgumentSyntax {
  const syntax = syntaxFor(target, flags.wrap);
  return {
    ...syntax,
    hasTypes: syntax.hasTypes || flags.type !== undefined,
    callback: isPositional(target.address) ? () => () => {} : undefined,
  };
}

function refuseInExpectation(reference: string): never {
  throw usageError(`an expectation is the same for every call, so it cannot use ${reference}`);
}

function parseMixLine({ text, place }: SourceLine, target: RpcTarget, flags: WorkloadFlags): TemplateLine {
  try {
    const given = splitWords(text).words.map((word) => word.text);
    const hasWeight = /^[-+.\d]/.test(given[0] ?? "");
    const [weight, method, ...rest] = hasWeight ? given : ["1", ...given];
    if (!/^[1-9]\d{0,8}$/.test(weight))
      throw usageError(`the weight ${weight} is not a whole number, 1 or more`, MIX_FORM);
    if (method === undefined) throw usageError("no method was given", MIX_FORM);
    checkMethodName(method, target);
    const { words, expectation } = takeExpectation(rest, { variable: refuseInExpectation, isVariable });
    const syntax = syntaxOf(target, flags);
    const template = new ArgumentTemplate(words, { ...syntax, keepsQuotes: true });
    return {
      method: methodName(method, syntax),
      weight: Number(weight),
      template,
      expectation,
      place,
    };
  } catch (error) {
    throw errorAt(place, error);
  }
}

async function readMix(mix: string[], target: RpcTarget, flags: WorkloadFlags): Promise<TemplateLine[]> {
  const lines: SourceLine[] = [];
  for (const [index, text] of mix.entries()) {
    if (text.startsWith("@")) lines.push(...(await readSourceLines(text.slice(1))));
    else lines.push({ text, place: `--mix number ${index + 1}` });
  }
  const parsed = lines.map((line) => parseMixLine(line, target, flags));
  if (flags.type !== undefined && parsed.some(({ method }) => method !== parsed[0].method))
    throw usageError("--type is one method's, and the mix has several", "--go gives the types of them all");
  return parsed;
}

async function readSingleLine(
  [method, ...given]: string[],
  target: RpcTarget,
  flags: WorkloadFlags,
): Promise<TemplateLine> {
  checkMethodName(method, target);
  // A row is the whole argument unless the words say where it goes. Items override parts of it, as with @file.
  const isRowTheBase = flags.data !== undefined && !mentionsIn(given).includes("row") && given.every(isItem);
  const words = isRowTheBase ? ["$row", ...given] : given;
  const stdin = wantsStdin(words) ? await readStdin() : undefined;
  const syntax = { ...syntaxOf(target, flags), stdin };
  return { method: methodName(method, syntax), weight: 1, template: new ArgumentTemplate(words, syntax) };
}

function isItem(word: string): boolean {
  return /^[^\s{<"'@$]+=/.test(word);
}

async function readRepeated(words: string[], target: RpcTarget, flags: WorkloadFlags): Promise<Workload> {
  const { method, args, options } = await readRequest(words, target, flags);
  const [name] = mentionsIn(words);
  if (name) note(`$${name} is sent as text, the same in every call; --vary or --data fills it in`);
  return new Workload([repeatedCalls(method, args)], options);
}

function refuseStdinTwice(words: string[], { data, mix = [] }: WorkloadFlags): void {
  const readers = [wantsStdin(words), data === "-", ...mix.map((text) => text === "@-")];
  if (readers.filter(Boolean).length > 1)
    throw usageError("stdin can be read only once", "put one of them in a file");
}

/** Asking for varied calls and getting the same one every time would spoil a test in silence. */
function refuseUnused(sources: VariedCalls[], { vary, data }: WorkloadFlags): void {
  if (data !== undefined && !sources.some(({ variables }) => variables.has("row")))
    throw usageError(
      "no argument uses $row, so --data would have no effect",
      `write 'Key=$row.Name'; ${QUOTING_HINT}`,
    );
  if (vary && sources.every(({ variables }) => variables.size === 0))
    throw usageError(
      "no argument uses $n or $uuid, so --vary would have no effect",
      `write 'Key=$n'; ${QUOTING_HINT}`,
    );
}

export async function readWorkload(
  words: string[],
  target: RpcTarget,
  flags: WorkloadFlags,
): Promise<Workload> {
  const { data, mix } = flags;
  if (!isVaried(flags)) return readRepeated(words, target, flags);
  if (mix && words.length > 0)
    throw usageError(
      `--mix names the methods, so ${JSON.stringify(words[0])} has no place`,
      `${MIX_FORM}, with the quotes`,
    );
  refuseStdinTwice(words, flags);
  const [expected] = mentionsIn(flags.expect ?? []);
  if (expected) refuseInExpectation(`$${expected}`);
  const lines = mix ? await readMix(mix, target, flags) : [await readSingleLine(words, target, flags)];
  const rows: DataRow[] = data === undefined ? [] : await readDataFile(data);
  const sources = lines.map((line) => new VariedCalls(line, rows));
  refuseUnused(sources, flags);
  return new Workload(sources, callOptionsFrom(flags));
}
