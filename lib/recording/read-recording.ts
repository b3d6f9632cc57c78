import { createReadStream } from "node:fs";
import { inputError } from "../base/error.ts";
import { readLines } from "../codec/text.ts";
import { METHOD_NOT_FOUND } from "../protocol/jsonrpc2/server.ts";
import type { MethodInfo } from "../schema/method-info.ts";
import type { RecordingHeader } from "./format.ts";
import { MethodTypes } from "./method-types.ts";
import { type RecordedCall, type RecordedGap, RecordingReader } from "./reader.ts";

const NO_SUCH_METHOD = /^rpcx?: (can't find|service\/method request ill-formed)|^not found: \//;

/** Hands each call of a recording to `take`. `cutAt` is the number of the last line, if that is not whole. */
export async function readRecording(
  path: string,
  take: (call: RecordedCall) => void,
): Promise<Required<RecordingHeader> & { cutAt: number | undefined; gaps: RecordedGap[] }> {
  const gaps: RecordedGap[] = [];
  let reader: RecordingReader | undefined;
  let number = 0;
  for await (const lines of readLines(createReadStream(path), path)) {
    for (const text of lines) {
      number++;
      const entry = reader?.read(text, number);
      reader ??= new RecordingReader(typeof text === "string" ? text : "", path);
      if (entry && "gap" in entry) gaps.push(entry);
      else if (entry) take(entry);
    }
  }
  const { header, cutAt } = reader ?? new RecordingReader("", path);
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
