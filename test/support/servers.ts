import { once } from "node:events";
import { createServer } from "node:net";
import { dial, loopbackPair, method, Results, Server, t } from "../../lib/mod.ts";
import { sleep } from "./process.ts";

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
        await sleep(Ms);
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

/** A port on loopback that nothing listens on. */
export async function freePort() {
  await using server = await rawServer(() => {});
  return server.port;
}

export const portOf = (address) => Number(/:(\d+)(\/|$)/.exec(address)[1]);
