import { isUtf8 } from "node:buffer";
import { createReadStream } from "node:fs";
import { inputError } from "../../error.ts";
import { readHead } from "../file-head.ts";
import type { MethodInfo } from "../method-info.ts";
import { type Header, isUtf16 } from "./format.ts";
import { MethodTypes } from "./method-types.ts";
import { type RecordedCall, type RecordedGap, RecordingReader } from "./reader.ts";

const METHOD_NOT_FOUND = -32601;
const NO_SUCH_METHOD = /^rpcx?: (can't find|service\/method request ill-formed)|^not found: \//;

type Line = string | { garbled: string };

/** The bytes were read as Latin-1, and stay so if they are not UTF-8. */
function asUtf8(line: string): Line {
  if (!/[\x80-\xff]/.test(line)) return line;
  const bytes = Buffer.from(line, "latin1");
  return isUtf8(bytes) ? bytes.toString() : { garbled: line };
}

async function* linesOf(path: string): AsyncGenerator<Line[]> {
  const encoding = isUtf16(readHead(path)) ? "utf16le" : "latin1";
  const decoded = (lines: string[]) => (encoding === "latin1" ? lines.map(asUtf8) : lines);
  let partial = "";
  for await (const chunk of createReadStream(path, encoding)) {
    const lines = (chunk as string).split("\n");
    lines[0] = partial + lines[0];
    partial = lines.pop() as string;
    yield decoded(lines);
  }
  yield decoded([partial]);
}

/** Hands each call of a recording to `take`. `cutAt` is the number of the last line, if that is not whole. */
export async function readRecording(
  path: string,
  take: (call: RecordedCall) => void,
): Promise<Required<Header> & { cutAt: number | undefined; gaps: RecordedGap[] }> {
  const gaps: RecordedGap[] = [];
  let reader: RecordingReader | undefined;
  let number = 0;
  for await (const lines of linesOf(path)) {
    for (const text of lines) {
      number++;
      const entry = reader?.read(text, number);
      reader ??= new RecordingReader(typeof text === "string" ? text : "", path);
      if (entry && "gap" in entry) gaps.push(entry);
      else if (entry) take(entry);
    }
  }
  const { header, cutAt } = reader as RecordingReader;
  return { ...header, cutAt, gaps };
}

/** Whether the server showed that it has no such method. */
export function isOfNoMethod({ error = "", errorCode }: RecordedCall): boolean {
  return errorCode === METHOD_NOT_FOUND || NO_SUCH_METHOD.test(error);
}

/** The methods that the recorded clients called, with the types that their calls showed. */
export async function readRecordedSchema(paths: string[]): Promise<MethodInfo[]> {
  const methods = new Map<string, MethodTypes>();
  const take = (call: RecordedCall) => {
    if (call.from === "server" || isOfNoMethod(call)) return;
    const types = methods.get(call.method) ?? new MethodTypes();
    methods.set(call.method, types);
    types.add(call);
  };
  for (const path of paths) await readRecording(path, take);
  if (methods.size === 0) throw inputError(`no call to a method is recorded in ${paths.join(", ")}`);
  return [...methods]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, { args, reply }]) => ({ name, source: "recording", args, reply }));
}
