import { amend, protocolError, RpcError, toRpcError } from "../../base/error.ts";
import { MAX_REPLY_HEADER_SIZE, tooLarge } from "../../base/limits.ts";
import { isRecord } from "../../value/data/shapes.ts";
import type { Request } from "../protocol.ts";
import { callHeader, errorIn, opensStream } from "./header.ts";
import type { Mux } from "./mux.ts";
import { Results } from "./results.ts";
import { type ChannelCodec, frameOf, ValueStream } from "./value-stream.ts";

const RESULT_OVERHEAD = 64;

export interface StartedCall {
  /** The reply, or a Stream if it goes on. */
  result: Promise<unknown>;
  cancel(): void;
}

/** Makes one call on a new channel. Throws at once if the argument cannot be encoded. */
export function startCall(
  mux: Mux,
  values: ChannelCodec,
  { method, args, stream: extra }: Pick<Request, "method" | "args" | "stream">,
): StartedCall {
  const frames = [callHeader(method), args].map((value) => frameOf(values.encode(value)));
  let stream: ValueStream | undefined;
  let cancelled = false;
  const run = async () => {
    stream = new ValueStream(await mux.open(), values);
    const opened = stream;
    try {
      if (cancelled) throw new RpcError("cancelled", `${method} was cancelled`);
      // A peer may answer, and close, before it has read everything; then its answer is what counts.
      for (const frame of frames) opened.channel.write(frame).catch(() => {});
      if (extra) void feed(opened, extra);
      return await readReply(opened);
    } catch (error) {
      opened.close();
      throw opened.channel.lost ?? amend(toRpcError(error, "protocol"), { sent: !cancelled });
    }
  };
  return {
    result: run(),
    cancel() {
      cancelled = true;
      stream?.close();
    },
  };
}

async function feed(stream: ValueStream, items: NonNullable<Request["stream"]>): Promise<void> {
  try {
    for await (const item of items)
      await (item instanceof Uint8Array ? stream.write(item) : stream.send(item));
    await stream.end();
  } catch (error) {
    if (!stream.channel.closed) await stream.abort(amend(toRpcError(error, "input"), { sent: true }));
  }
}

async function readReply(stream: ValueStream): Promise<unknown> {
  const { values } = stream;
  const frame = await stream.readFrame(MAX_REPLY_HEADER_SIZE);
  if (!frame) throw protocolError("the peer closed the call without answering");
  const header = values.decode(frame);
  if (!isRecord(header)) throw protocolError("the peer's reply has no header");
  const error = errorIn(header);
  if (error !== undefined) throw new RpcError("remote", String(error));
  const results = new Results();
  const continues = opensStream(header);
  let size = 0;
  for (let next = await stream.readFrame(); next; next = continues ? undefined : await stream.readFrame()) {
    size += next.length + (results.length > 0 ? RESULT_OVERHEAD : 0);
    if (size > values.maxSize) throw tooLarge("a reply", size, values.maxSize);
    results.push(values.decode(next));
  }
  if (results.length === 0)
    throw protocolError(
      "the peer sent no result",
      "a Go handler does that when its result cannot be encoded",
    );
  if (continues) return Object.assign(stream, { initial: results[0] });
  stream.close();
  return results.length === 1 ? results[0] : results;
}
