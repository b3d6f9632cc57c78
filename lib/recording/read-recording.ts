import { createReadStream } from "node:fs";
import { inputError } from "../base/error.ts";
import { cached } from "../base/maps.ts";
import { readLines } from "../codec/text.ts";
import { reasonOf } from "../protocol/outline.ts";
import { outlineOf } from "../protocol/table/protocols.ts";
import type { MethodInfo } from "../schema/method-info.ts";
import type { RecordingHeader } from "./format.ts";
import { MethodTypes } from "./method-types.ts";
import { type RecordedCall, type RecordedGap, RecordingReader } from "./reader.ts";

/** Hands each call of a recording to `take`. `cutAt` is the number of the last line, if that is not whole. */
export async function readRecording(
  path: string,
  take: (call: RecordedCall, protocol: string) => void,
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
      else if (entry) take(entry, reader.header.protocol);
    }
  }
  const { header, cutAt } = reader ?? new RecordingReader("", path);
  return { ...header, cutAt, gaps };
}

/** Whether the server showed that it has no such method. */
export function isOfNoMethod(
  { method, error, errorCode: remoteCode }: RecordedCall,
  protocol: string,
): boolean {
  return (
    error !== undefined && reasonOf(outlineOf(protocol), { method, message: error, remoteCode }) !== undefined
  );
}

/** The methods that the recorded clients called, with the types that their calls showed. */
export async function readRecordedSchema(paths: string[]): Promise<MethodInfo[]> {
  const methods = new Map<string, MethodTypes>();
  const take = (call: RecordedCall, protocol: string) => {
    if (call.from === "server" || isOfNoMethod(call, protocol)) return;
    cached(methods, call.method, () => new MethodTypes()).add(call);
  };
  for (const path of paths) await readRecording(path, take);
  if (methods.size === 0) throw inputError(`no call to a method is recorded in ${paths.join(", ")}`);
  return [...methods]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, { args, reply }]) => ({ name, source: "recording", args, reply }));
}
