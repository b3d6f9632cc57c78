import { randomInt } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:net";
import { dial, loopbackPair, method, Results, Server, t } from "../../lib/mod.ts";
import { sleep, until } from "./process.ts";

const Args = t.struct({ A: t.int, B: t.int }, "Args");
const Key = t.struct({ Key: t.string }, "Key");
const Point = t.struct({ Lat: t.float64, Lon: t.float64 }, "Point");
const Record = t.struct(
  {
    Name: t.string,
    ID: t.int64,
    Big: t.uint64,
    Ratio: t.float64,
    On: t.bool,
    Tags: t.slice(t.string),
    At: Point,
    Counts: t.map(t.string, t.int),
  },
  "Record",
);

/** As the Ms of Test.Sleep, here and in Go: it sleeps until Test.Count is called with `wakeUp(Key)`. */
export const UNTIL_WOKEN = -1;
export const wakeUp = (key) => `wake:${key}`;

/** Our server with the methods that the Go peers have. */
export function testServer(options) {
  const counts = new Map();
  const bump = (key, by = 1) => counts.set(key, (counts.get(key) ?? 0) + by).get(key);
  const server = new Server(options)
    .register("Arith", {
      Multiply: method({ args: Args, reply: t.int }, ({ A, B }) => A * B),
      Divide: method({ args: Args }, ({ A, B }) => {
        if (B === 0) throw new Error("divide by zero");
        return { Quo: Math.trunc(A / B), Rem: A % B };
      }),
    })
    .register("Test", {
      Echo: method({ args: Record, reply: Record }, (record) => record),
      Fail: ({ Text }) => Promise.reject(new Error(bump(Text) && Text)),
      Count: method({ args: Key }, ({ Key }) => bump(Key)),
      Peek: method({ args: Key }, ({ Key }) => bump(Key, 0)),
      Drop: ({ Key }, { connection }) => bump(Key) && connection.close(),
      Sleep: method({ args: t.struct({ Ms: t.int, Key: t.string }) }, async ({ Ms, Key }) => {
        bump(Key);
        await (Ms === UNTIL_WOKEN ? until(() => counts.has(wakeUp(Key))) : sleep(Ms));
        return Key;
      }),
      Stamp: method(
        { args: t.struct({ When: t.time, Hash: t.array(2, t.uint8) }) },
        ({ When, Hash }) => `${When} ${Hash}`,
      ),
      Hash: method({ reply: t.array(2, t.uint8) }, () => [1, 255]),
      Rows: ({ N }) => Array.from({ length: N }, (_, i) => ({ ID: i + 1, Name: `row-${i}` })),
    })
    .register("Extra", {
      Meta: (_, { metadata, replyMetadata }) =>
        Object.assign(replyMetadata, { "served-by": "ts" }) && metadata,
      Reverse: (bytes) => bytes.toReversed(),
      Push({ N }, { connection }) {
        for (let i = 0; i < N; i++) connection.push("News.Flash", "héllo", { n: `${i}` });
        return N;
      },
    })
    .addPlugin({ onHeartbeat: () => bump("heartbeats") });
  return Object.assign(addTwoWay(server), { counts });
}

export function addTwoWay(server) {
  const functions = {
    add: method({ params: [t.int, t.int] }, (a, b) => a + b),
    divmod: (a, b) => Results.of(Math.trunc(a / b), a % b),
    askBack: (_, { connection }) => connection.call("add", [20, 22]),
    visit: async ({ Each }) => [await Each("a", 1), await Each("b", 1)],
    counter() {
      const state = { total: 0 };
      return { Add: (n) => Object.assign(state, { total: state.total + n }).total };
    },
    async *count(limit) {
      for (let i = 1; i <= limit; i++) yield i;
    },
    async *countThenFail() {
      yield 1;
      throw new Error("out of numbers");
    },
    async *double(_, { stream }) {
      for await (const n of stream) yield n * 2;
    },
    async pipe(_, { stream }) {
      await stream.open();
      for await (const chunk of stream.bytes()) await stream.write(chunk);
    },
  };
  for (const [name, handler] of Object.entries(functions)) server.register(name, handler);
  return server;
}

/** A client of `server` with no port between them. */
export function inMemory(server, options = {}) {
  const [near, far] = loopbackPair();
  server.serveConnection(far, { protocol: options.protocol });
  return dial(near, options);
}

/** A TCP server on loopback that does whatever `onSocket` says. */
export async function rawServer(onSocket) {
  const sockets = new Set();
  const server = createServer((socket) => {
    sockets.add(socket.on("error", () => {}));
    onSocket(socket);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const close = async () => {
    for (const socket of sockets) socket.destroy();
    await new Promise((resolve) => server.close(resolve));
  };
  const { port } = server.address();
  return { port, address: `127.0.0.1:${port}`, sockets, [Symbol.asyncDispose]: close };
}

/** Below the ports that a system hands out by itself, to a listener on port 0 or to a connection. */
const RESERVABLE_PORTS = { first: 20_000, pairs: 5000 };

function tryToListen(port) {
  const server = createServer((socket) => socket.destroy());
  return new Promise((resolve) => {
    server.on("error", () => resolve(undefined)).listen(port, "127.0.0.1", () => resolve(server));
  });
}

/**
 * A port on loopback that nothing listens on, and that no other test is given.
 * The port before it stays open until this process ends, which tells other test files that the pair is taken.
 */
export function freePort() {
  return until(async () => {
    const claimed = RESERVABLE_PORTS.first + 2 * randomInt(RESERVABLE_PORTS.pairs);
    const claim = await tryToListen(claimed);
    claim?.unref();
    const trial = claim && (await tryToListen(claimed + 1));
    if (!trial) return undefined;
    await new Promise((resolve) => trial.close(resolve));
    return claimed + 1;
  });
}

export const portOf = (address) => Number(/:(\d+)(\/|$)/.exec(address)[1]);
