import { declareTypes, GobDecoder, type GoType, RpcError, Tagged } from "../../lib/internal.ts";
import type { CommandLine } from "../command-line.ts";
import { EXIT, usageError } from "../exit-code.ts";
import { parseSize } from "../input/flags.ts";
import { isObject } from "../input/path.ts";
import { readChunks } from "../input/text.ts";
import { formatJson } from "../output/json.ts";
import { LineWriter } from "../output/line-writer.ts";
import { colourGo } from "../output/methods.ts";
import { isTerminal, print } from "../output/streams.ts";
import { paintFor } from "../output/style.ts";
import { expectAtMost } from "../target.ts";

interface Flags {
  types?: boolean;
  maxMessageSize?: number;
}

const EXAMPLES = `
Examples:
  rpc decode cache.gob
  gunzip < dump.gob.gz | rpc decode - --types`;

export function define(command: CommandLine): void {
  command
    .usage("[FILE|-]")
    .flag("--types", "print the Go declarations instead of the values")
    .flag("--max-message-size <size>", "(default: 64MiB)", { parse: parseSize })
    .addHelpText("after", EXAMPLES);
}

/** Adds the types that travel inside interfaces, which only the values show. */
function collectConcrete(value: unknown, types: Set<GoType>): void {
  if (value instanceof Tagged) {
    if (value.concrete) types.add(value.concrete);
    collectConcrete(value.$value, types);
  } else if (Array.isArray(value) || value instanceof Map || isObject(value)) {
    for (const item of value instanceof Map ? value.values() : Object.values(value))
      collectConcrete(item, types);
  }
}

function formatTypes(roots: Set<GoType>, concrete: Set<GoType>): string {
  const { declarations, references } = declareTypes([...roots, ...concrete]);
  const summary = `// The values are of type ${[...new Set(references.slice(0, roots.size))].join(", ")}.`;
  return `${colourGo([summary, ...declarations].join("\n\n"), paintFor("stdout"))}\n`;
}

/** No flag lifts the limit past 1 GiB, and such a size is most likely other data, misread. */
function statesImpossibleSize({ message }: RpcError): boolean {
  return Number(/ of (\d+) bytes/.exec(message)?.[1]) > 2 ** 30;
}

export async function run(words: string[], flags: Flags): Promise<number> {
  expectAtMost(1, words, "decode [FILE|-]");
  if (words.length === 0 && isTerminal("stdin"))
    throw usageError("no file was given", "name one, or pipe a gob stream in");
  const [path = "-"] = words;
  const source = path === "-" ? "stdin" : path;
  const decoder = new GobDecoder({
    exactNumbers: true,
    concatenated: true,
    maxMessageSize: flags.maxMessageSize,
  });
  const output = new LineWriter();
  const paint = paintFor("stdout");
  const [roots, concrete] = [new Set<GoType>(), new Set<GoType>()];
  let count = 0;
  const hint = () =>
    count === 0 ? "is it gob? If it is compressed or in base64, undo that first" : undefined;
  try {
    for await (const chunk of readChunks(path)) {
      decoder.push(chunk);
      for (let item = decoder.next(); item; item = decoder.next()) {
        count++;
        if (flags.types) {
          roots.add(item.type);
          collectConcrete(item.value, concrete);
        } else output.add(formatJson(item.value, 0, paint));
        if (output.isFull) await output.flushed();
      }
    }
  } catch (error) {
    // Set first: a closed pipe ends the command as it prints the values before this one.
    process.exitCode = EXIT.input;
    if (!(error instanceof RpcError) || error.code === "input") throw error;
    const remedy = statesImpossibleSize(error) ? hint() : (error.hint ?? hint());
    throw usageError(`${source}, value ${count + 1}: ${error.message}`, remedy);
  } finally {
    await output.flushed();
    if (flags.types && count > 0) print(formatTypes(roots, concrete));
  }
  if (decoder.incomplete) throw usageError(`${source} ends in the middle of value ${count + 1}`, hint());
  return EXIT.ok;
}
