// Turns the words and flags of `rpc bench` into the calls that it makes.

import type { CommandLine } from "../../app/command-line.ts";
import { type ArgumentSyntax, isItem, wantsStdin, withCallFlags } from "../../input/arguments.ts";
import { readStdin } from "../../input/files.ts";
import { collect } from "../../input/flags.ts";
import { methodName } from "../../input/method.ts";
import { usageError } from "../../output/exit-code.ts";
import { note } from "../../output/messages.ts";
import { refuseChecksOfOneway } from "../../script/call-flags.ts";
import { checkMethodName, type RequestFlags, readRequest, settingsFrom } from "../../script/request.ts";
import { syntaxFor } from "../../target/settings.ts";
import { isPositional, type RpcTarget } from "../../target/target.ts";
import { type DataRow, readDataFile } from "./data-file.ts";
import { MIX_FORM, parseMixLine, refuseOutsideArgument } from "./mix-line.ts";
import { errorAt, readStatements, type SourceLine } from "./source-lines.ts";
import { ArgumentTemplate, mentionsIn } from "./template.ts";
import { type CallSettings, repeatedCalls, type TemplateLine, VariedCalls, Workload } from "./workload.ts";

export interface WorkloadFlags extends RequestFlags {
  vary?: boolean;
  data?: string;
  mix?: string[];
}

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
  const syntax = withCallFlags(syntaxFor(target), flags);
  return {
    ...syntax,
    callback: isPositional(target.address) ? () => () => {} : undefined,
  };
}

/** What a line of a mix says replaces what the run's flags do. */
function overRun(line: CallSettings, run: Omit<CallSettings, "method">): CallSettings {
  const stated = Object.entries(line.options).filter(([, value]) => value !== undefined && value !== false);
  const settings = {
    method: line.method,
    options: { ...run.options, ...Object.fromEntries(stated) },
    select: line.select ?? run.select,
    expectation: line.expectation ?? run.expectation,
  };
  refuseChecksOfOneway(settings);
  return settings;
}

async function readMix(mix: string[], target: RpcTarget, flags: WorkloadFlags): Promise<TemplateLine[]> {
  const lines: SourceLine[] = [];
  for (const [index, text] of mix.entries()) {
    if (text.startsWith("@")) lines.push(...(await readStatements(text.slice(1))));
    else lines.push({ text, place: `--mix number ${index + 1}` });
  }
  const [syntax, run] = [syntaxOf(target, flags), await settingsFrom(flags)];
  const parsed = lines.map(({ text, place }) => {
    try {
      const line = parseMixLine(text, target, syntax);
      return { ...line, settings: overRun(line.settings, run), place };
    } catch (error) {
      throw errorAt(place, error);
    }
  });
  if (
    flags.type !== undefined &&
    parsed.some(({ settings }) => settings.method !== parsed[0].settings.method)
  )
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
  const settings = { method: methodName(method, syntax), ...(await settingsFrom(flags)) };
  return { settings, weight: 1, template: new ArgumentTemplate(words, syntax) };
}

async function readRepeated(words: string[], target: RpcTarget, flags: WorkloadFlags): Promise<Workload> {
  const { args, ...settings } = await readRequest(words, target, flags);
  const [name] = mentionsIn(words);
  if (name) note(`$${name} is sent as text, the same in every call; --vary or --data fills it in`);
  return new Workload([repeatedCalls(settings, args)]);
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
  if (expected) refuseOutsideArgument(`$${expected}`);
  const lines = mix ? await readMix(mix, target, flags) : [await readSingleLine(words, target, flags)];
  const rows: DataRow[] = data === undefined ? [] : await readDataFile(data);
  const sources = lines.map((line) => new VariedCalls(line, rows));
  refuseUnused(sources, flags);
  return new Workload(sources);
}
