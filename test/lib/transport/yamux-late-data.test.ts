// Data that follows the FIN of a stream, which Go sends when a Close overtakes a Write.
import assert from "node:assert/strict";
import { test } from "node:test";
import { loopbackPair, Server } from "../../../lib/mod.ts";
import { encodeFrame, FLAG, FRAME } from "../../../lib/transport/yamux/frame.ts";
import { YamuxSession } from "../../../lib/transport/yamux/session.ts";
import { describeGo, runGoClient } from "../../support/go.ts";
import { until } from "../../support/process.ts";

const data = (streamId, flags, text) =>
  encodeFrame({ type: FRAME.data, flags, streamId, length: text.length }, Buffer.from(text));

test("it is discarded, even while earlier data waits to be read, and the session goes on", async () => {
  const [near, far] = loopbackPair();
  const streams = [];
  const session = new YamuxSession(far, "server", { onStream: (stream) => streams.push(stream) });
  near.write(
    Buffer.concat([data(1, FLAG.syn | FLAG.fin, "early"), data(1, 0, "late"), data(3, FLAG.syn, "next")]),
  );
  await until(() => streams.length === 2 || session.failure);
  const seen = [];
  for (const stream of streams)
    stream.listen({
      data: (chunk) => seen.push(`${Buffer.from(chunk)}`),
      end: () => seen.push("end"),
      close() {},
    });
  assert.deepEqual(seen, ["early", "end", "next"]);
  near.destroy();
});

describeGo("a Go client that closes streams as it writes", () => {
  test("keeps its session", async () => {
    await using server = new Server();
    server.register("Arith", { Multiply: ({ A, B }) => A * B });
    await runGoClient("abrupt", await server.listen("jsonrpc+yamux://:0"), "-streams", "500");
  });
});
