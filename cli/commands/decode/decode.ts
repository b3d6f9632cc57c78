import { existsSync } from "node:fs";
import { DEFAULT_MAX_DEPTH, DEFAULT_MAX_MESSAGE_SIZE, type Limits } from "../../../lib/base/limits.ts";
import { RpcError } from "../../../lib/mod.ts";
import { parsePath } from "../../../lib/value/path/syntax.ts";
import type { CommandLine } from "../../app/command-line.ts";
import {
  defineOutputFlags,
  defineSchemaFlags,
  parseSize,
  type SchemaFlags,
  schemaPaths,
} from "../../input/flags.ts";
import { expectAtMost } from "../../input/stray-words.ts";
import { EXIT, usageError } from "../../output/exit-code.ts";
import { note } from "../../output/messages.ts";
import { type OutputFlags, plainJsonIndent } from "../../output/result.ts";
import { isTerminal } from "../../output/streams.ts";
import { bytesSink, type Sink, type TakeValue, typesSink, valuesSink } from "./sinks.ts";
import { type GobSource, openGob } from "./source.ts";
import { ONE_DIRECTION } from "./stream/directions.ts";
import { GobInput } from "./stream/gob-input.ts";

interface Flags extends OutputFlags, SchemaFlags {
  fromProfile?: SchemaFlags;
  type?: string;
  types?: boolean;
  select?: string;
  maxMessageSize?: number;
  maxDepth?: number;
}

const EXAMPLES = `
The gob may be raw, compressed, in base64 or hex, in a cookie, or as a database client prints it.

Examples:
  rpc decode cache.gob
  rpc decode dump.gob.gz --types
  rpc decode cache.gob --go ./store
  redis-cli get session:42 | rpc decode --select User.Name
  echo 'Cookie: session=MTc2...' | rpc decode`;

const NOT_GOB = "is it gob? It may be raw, or in gzip, base64, hex, a cookie or a database client's output";

export function define(command: CommandLine): void {
  command.usage("[FILE|-]").addHelpText("after", EXAMPLES);
  defineOutputFlags(command, "json");
  command.flag("--select <path>", "print one part of each value, such as Items[0].Name");
  defineSchemaFlags(command, "the writer's types: Go source, its executable or a saved schema; repeatable");
  command
    .flag(
      "--type <name>",
      "with --go: the struct that the values are made of, if their own name does not tell",
    )
    .flag("--types", "print the Go declarations instead of the values")
    .flag(
      "--max-message-size <size>",
      "for one value, and for input that is not raw gob (default: 64MiB)",
      parseSize,
    );
}

/**
 * Reads values by the types of `--go`, or is undefined without it. `RPC_GO` describes a server, so it is not used
 * here.
 */
async function declaredReader({ type, ...flags }: Flags): Promise<TakeValue | undefined> {
  const paths = schemaPaths(flags) ?? flags.fromProfile?.go;
  if (paths) return (await import("./declarations.ts")).readerByDeclarations(paths, type);
  if (type !== undefined) throw usageError("--type needs --go");
  return undefined;
}

async function sinkFor(flags: Flags, limit: number): Promise<Sink> {
  const byDeclarations = await declaredReader(flags);
  const take: TakeValue = byDeclarations ?? ((stream) => stream.next());
  if (flags.types) {
    if (flags.select || flags.output || flags.raw)
      throw usageError("--types prints no values", "leave out --select, --output and --raw");
    return typesSink(take);
  }
  const style: OutputFlags = { output: flags.output ?? "json", raw: flags.raw };
  const indent = flags.select || byDeclarations ? undefined : plainJsonIndent(style);
  return indent === undefined
    ? valuesSink(take, parsePath(flags.select ?? ""), style)
    : bytesSink(indent, limit);
}

/** No flag lifts the limit past 1 GiB, and such a size is most likely other data, misread. */
function statesImpossibleSize({ message }: RpcError): boolean {
  return Number(/ of (\d+) bytes/.exec(message)?.[1]) > 2 ** 30;
}

/** Reads the streams one after another, and numbers their values as one run. */
async function decodeStreams(
  { streams, isRecognised }: GobSource,
  sink: Sink,
  source: string,
  { maxMessageSize, maxDepth = DEFAULT_MAX_DEPTH }: Limits,
): Promise<void> {
  let earlier = 0;
  let [hadLineEnd, hadConflict] = [false, false];
  for (const chunks of streams) {
    const input = new GobInput(maxMessageSize, maxDepth);
    const count = () => earlier + input.count;
    const hint = () => {
      if (input.stream.hasConflict) return ONE_DIRECTION;
      return count() === 0 && !isRecognised ? NOT_GOB : undefined;
    };
    try {
      for await (const chunk of chunks) {
        // A stream keeps the chunk that a value begins in, and copies only those that go on with it.
        await sink.consume(input, input.stream.buffered === 0 ? Buffer.from(chunk) : chunk);
      }
    } catch (error) {
      if (!(error instanceof RpcError) || error.code === "input") throw error;
      const remedy = statesImpossibleSize(error) ? hint() : (error.hint ?? hint());
      throw usageError(`${source}, value ${count() + 1}: ${error.message}`, remedy);
    }
    if (!input.isComplete) throw usageError(`${source} ends in the middle of value ${count() + 1}`, hint());
    hadConflict ||= input.stream.hasConflict;
    hadLineEnd ||= input.endsInLineEnd;
    earlier = count();
  }
  if (hadConflict) note(`${source} has several writers, taken to follow one another; ${ONE_DIRECTION}`);
  if (hadLineEnd) note(`passed over a newline after the gob in ${source}`);
}

export async function run(words: string[], flags: Flags): Promise<number> {
  expectAtMost(1, words, "decode [FILE|-]");
  if (words.length === 0 && isTerminal("stdin"))
    throw usageError("no file was given", "name one, or pipe a gob stream in");
  const [path = "-"] = words;
  if (/^[^.]{60,}$/.test(path) && !existsSync(path))
    throw usageError(
      `cannot read ${path}: no such file`,
      "to decode the text itself, pipe it in: echo TEXT | rpc decode",
    );
  const source = path === "-" ? "stdin" : path;
  const limit = flags.maxMessageSize ?? DEFAULT_MAX_MESSAGE_SIZE;
  const sink = await sinkFor(flags, limit);
  try {
    const gob = await openGob(path, source, limit);
    await decodeStreams(gob, sink, source, { ...flags, maxMessageSize: limit });
  } catch (error) {
    process.exitCode ||= EXIT.input;
    throw error;
  } finally {
    sink.finish?.();
  }
  return EXIT.ok;
}
