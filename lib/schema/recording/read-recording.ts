import { createReadStream } from "node:fs";
import { inputError } from "../../error.ts";
import type { MethodInfo } from "../method-info.ts";
import type { Header } from "./format.ts";
import { type RecordedCall, RecordingReader } from "./reader.ts";
import type { RecordedType } from "./wire-types.ts";

const METHOD_NOT_FOUND = -32601;
const NO_SUCH_METHOD = /^rpcx?: (can't find|service\/method request ill-formed)|^not found: \//;

async function* linesOf(path: string): AsyncGenerator<string[]> {
  let partial = "";
  for await (const chunk of createReadStream(path, "utf8")) {
    const lines = (chunk as string).split("\n");
    lines[0] = partial + lines[0];
    partial = lines.pop() as string;
    yield lines;
  }
  yield [partial];
}

/** Hands each call of a recording to `take`. `cutAt` is the number of the last line, if that is not whole. */
export async function readRecording(
  path: string,
  take: (call: RecordedCall) => void,
): Promise<Header & { cutAt: number | undefined }> {
  let reader: RecordingReader | undefined;
  let number = 0;
  for await (const lines of linesOf(path)) {
    for (const text of lines) {
      number++;
      const call = reader?.read(text, number);
      reader ??= new RecordingReader(text, path);
      if (call) take(call);
    }
  }
  const { header, cutAt } = reader as RecordingReader;
  return { ...header, cutAt };
}

/** The later type, which is also told what the interfaces of the earlier one held. */
function merged(
  earlier: RecordedType | undefined,
  later: RecordedType | undefined,
): RecordedType | undefined {
  if (!earlier || !later || earlier === later) return later ?? earlier;
  for (const [name, type] of earlier.held) if (!later.held.has(name)) later.held.set(name, type);
  return later;
}

/** Whether the server showed that it has no such method. */
export function isOfNoMethod({ error = "", errorCode }: RecordedCall): boolean {
  return errorCode === METHOD_NOT_FOUND || NO_SUCH_METHOD.test(error);
}

/** The methods that the recorded clients called, with the types of the last call of each that succeeded. */
export async function readRecordedSchema(paths: string[]): Promise<MethodInfo[]> {
  const methods = new Map<string, { args?: RecordedType; reply?: RecordedType }>();
  const take = (call: RecordedCall) => {
    if (call.from === "server" || isOfNoMethod(call)) return;
    const known = methods.get(call.method) ?? {};
    // A call may have failed for the very type of its argument.
    const isDoubtful = call.error !== undefined && known.reply !== undefined;
    const args = isDoubtful ? known.args : merged(known.args, call.argsType);
    methods.set(call.method, { args, reply: merged(known.reply, call.resultType) });
  };
  for (const path of paths) await readRecording(path, take);
  if (methods.size === 0) throw inputError(`no call to a method is recorded in ${paths.join(", ")}`);
  return [...methods]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, { args, reply }]) => ({ name, source: "recording", args: args?.type, reply: reply?.type }));
}
