// A yamux session against frames written by hand, and against random ones. `npm run fuzz` runs those for longer.
import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { loopbackPair, RpcError } from "../../../lib/mod.ts";
import { Link } from "../../../lib/transport/link.ts";
import { YamuxAcceptor } from "../../../lib/transport/yamux/acceptor.ts";
import { encodeFrame, FLAG, FRAME, FrameReader } from "../../../lib/transport/yamux/frame.ts";
import { MAX_STREAMS, YamuxSession } from "../../../lib/transport/yamux/session.ts";
import { WINDOW } from "../../../lib/transport/yamux/stream.ts";
import { until } from "../../support/process.ts";

const settings = {
  seed: Number(process.env.TEST_SEED ?? 1),
  numRuns: Number(process.env.TEST_FUZZ_RUNS ?? 1000),
};

const frame = (type, flags, streamId, length, body) => encodeFrame({ type, flags, streamId, length }, body);
const open = (id) => frame(FRAME.windowUpdate, FLAG.syn, id, 0);
const data = (id, size, flags = 0) => frame(FRAME.data, flags, id, size, new Uint8Array(size));

/** A peer that says what the test tells it to, and keeps the headers that it is sent. */
class ScriptedPeer extends Link {
  headers = [];
  isFull = false;
  isPaused = false;
  #reader = new FrameReader({ begin: (header) => this.headers.push(header), body() {}, end() {} });
  write(bytes) {
    this.#reader.receive(bytes);
    return !this.isFull;
  }
  say(...frames) {
    for (const bytes of frames) this.received(bytes);
  }
  catchUp() {
    this.isFull = false;
    this.drained();
  }
  total(type) {
    return this.headers.filter((header) => header.type === type).reduce((sum, { length }) => sum + length, 0);
  }
  pause() {
    this.isPaused = true;
  }
  resume() {
    this.isPaused = false;
  }
  endWrites() {
    this.destroy();
  }
  release() {}
}

function scripted(options) {
  const peer = new ScriptedPeer();
  const streams = [];
  const session = new YamuxSession(peer, "server", {
    onStream: (stream) => streams.push(stream),
    ...options,
  });
  return { peer, streams, session, [Symbol.dispose]: () => peer.destroy() };
}

function echo(stream) {
  stream.listen({
    data: (chunk) => stream.write(chunk) || stream.pause(),
    drain: () => stream.resume(),
    end: () => stream.finish(),
    close() {},
  });
}

test("a writer stops at its credit, and goes on when there is more", () => {
  using link = scripted();
  link.peer.say(open(1));
  let drains = 0;
  link.streams[0].listen({ data() {}, drain: () => drains++, close() {} });
  assert.equal(link.streams[0].write(new Uint8Array(WINDOW + 10)), false);
  assert.deepEqual([link.peer.total(FRAME.data), drains], [WINDOW, 0]);
  link.peer.say(frame(FRAME.windowUpdate, 0, 1, 10));
  assert.deepEqual([link.peer.total(FRAME.data), drains], [WINDOW + 10, 1]);
});

test("credit is given only for bytes that were read", () => {
  using link = scripted();
  link.peer.say(open(1), data(1, WINDOW));
  assert.equal(link.peer.total(FRAME.windowUpdate), 0);
  link.streams[0].listen({ data() {}, close() {} });
  assert.equal(link.peer.total(FRAME.windowUpdate), WINDOW);
});

const VIOLATIONS = [
  [/with credit for 0/, open(1), data(1, WINDOW), data(1, 1)],
  [/got 4294967295 bytes/, open(1), frame(FRAME.data, 0, 1, 0xffff_ffff)],
  [/may not open yamux stream 1/, open(1), open(1)],
  [/may not open yamux stream 2/, open(2)],
  [/no frame of type 4/, frame(4, 0, 0, 0)],
  [/starts with the byte 0, not 71/, Buffer.from("GET / HTTP/1.1")],
];

for (const [message, ...frames] of VIOLATIONS) {
  test(`the session ends over: ${message.source}`, () => {
    using link = scripted();
    link.peer.say(...frames);
    assert.match(link.session.failure.message, message);
    assert.deepEqual(link.peer.headers.at(-1), { type: FRAME.goAway, flags: 0, streamId: 0, length: 1 });
    assert.ok(link.peer.isClosed && link.streams.every((stream) => stream.isClosed));
  });
}

test("streams past the limit are reset, until one closes", () => {
  using link = scripted();
  for (let count = 0; count <= MAX_STREAMS; count++) link.peer.say(open(2 * count + 1));
  assert.deepEqual([link.streams.length, link.peer.headers.at(-1).flags], [MAX_STREAMS, FLAG.rst]);
  link.peer.say(frame(FRAME.windowUpdate, FLAG.rst, 1, 0), open(9999));
  assert.equal(link.peer.headers.at(-1).flags, FLAG.ack);
});

test("a peer that pings without reading is not read until it does", () => {
  using link = scripted();
  link.peer.isFull = true;
  for (let id = 0; id < 5000; id++) link.peer.say(frame(FRAME.ping, FLAG.syn, 0, id));
  assert.ok(link.peer.isPaused);
  link.peer.catchUp();
  assert.ok(!link.peer.isPaused);
});

test("a silent peer is pinged, and then given up", async () => {
  using link = scripted({ keepAliveTick: 1 });
  await until(() => link.peer.isClosed);
  assert.deepEqual(link.peer.headers, [{ type: FRAME.ping, flags: FLAG.syn, streamId: 0, length: 0 }]);
  assert.match(link.session.failure.message, /did not answer a yamux ping/);
});

test("a server closes a session that has had no stream for its idle timeout", async () => {
  const peer = new ScriptedPeer();
  new YamuxAcceptor({ onStream() {}, onError: assert.fail, idleTimeout: 1 }).accept(peer);
  await peer.closed();
  assert.deepEqual(peer.headers, [{ type: FRAME.goAway, flags: 0, streamId: 0, length: 0 }]);
});

const sizes = fc.oneof(fc.nat(40), fc.constantFrom(WINDOW / 2, WINDOW, WINDOW + 1, 0xffff_ffff));
const anyFrame = fc
  .tuple(
    fc.constantFrom(0, 0, 0, 1, 1, 2, 3),
    fc.constantFrom(0, 0, 0, 0, 1, 2, 4, 5, 8, 15, 0xffff),
    fc.constantFrom(0, 1, 1, 2, 3, 3, 5),
    sizes,
  )
  .map(([type, flags, id, length]) => {
    const hasBody = type === FRAME.data && length <= WINDOW + 1;
    return frame(type, flags, id, length, hasBody ? new Uint8Array(length) : undefined);
  });

test("fuzz: any frames, cut anywhere, end in at worst our own error, and leave nothing open", () => {
  const pieces = fc.oneof({ weight: 15, arbitrary: anyFrame }, fc.uint8Array({ maxLength: 14 }));
  const endings = new Set();
  const holds = (steps) => {
    using link = scripted();
    link.peer.say(open(1), open(3));
    echo(link.streams[0]);
    for (const [bytes, cut, isFull] of steps) {
      if (isFull) link.peer.isFull = true;
      else link.peer.catchUp();
      link.peer.say(bytes.subarray(0, cut), bytes.subarray(cut));
    }
    const { failure } = link.session;
    // Anything else that was thrown would be the cause of a wrapped error.
    assert.ok(!failure || (failure instanceof RpcError && !failure.cause), failure?.cause?.stack);
    endings.add(failure?.code);
    link.peer.destroy();
    assert.equal(link.session.streamCount, 0);
    assert.ok(link.streams.every((stream) => stream.isClosed));
  };
  fc.assert(
    fc.property(fc.array(fc.tuple(pieces, fc.nat(20), fc.boolean()), { maxLength: 12 }), holds),
    settings,
  );
  assert.deepEqual(endings, new Set([undefined, "protocol", "connection"]));
});

test("fuzz: streams that share a session each get their own bytes back, in order", async () => {
  const writes = fc.array(fc.oneof(fc.nat(100), fc.nat(WINDOW * 2)), { maxLength: 4 });
  const holds = async (plans) => {
    const [near, far] = loopbackPair();
    const [client, server] = [
      new YamuxSession(near, "client"),
      new YamuxSession(far, "server", { onStream: echo }),
    ];
    const exchange = async (plan, index) => {
      const stream = client.open();
      const sent = plan.map((size, turn) => Buffer.alloc(size, `stream ${index}, write ${turn};`));
      const received = [];
      stream.listen({ data: (chunk) => received.push(chunk), close() {} });
      for (const bytes of sent) stream.write(bytes);
      await until(() => Buffer.concat(received).length >= Buffer.concat(sent).length);
      await stream.finish();
      assert.ok(Buffer.concat(received).equals(Buffer.concat(sent)));
    };
    await Promise.all(plans.map(exchange));
    await until(() => client.streamCount + server.streamCount === 0);
    await client.close();
  };
  const numRuns = Math.ceil(settings.numRuns / 50);
  await fc.assert(fc.asyncProperty(fc.array(writes, { maxLength: 5 }), holds), { ...settings, numRuns });
});
