// Mutates valid input for each parser that we wrote. The only outcomes allowed are a value or our own error.
// `npm run fuzz` runs this for longer, with new seeds.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import fc from "fast-check";
import { parseArguments } from "../../cli/input/arguments.ts";
import { parseStatement } from "../../cli/script/line.ts";
import { ScriptVariables } from "../../cli/script/variables.ts";
import { refusingHost } from "../../lib/client/callbacks.ts";
import { CBOR_PAYLOAD } from "../../lib/codec/cbor.ts";
import { decodeMsgpack } from "../../lib/codec/msgpack/decode.ts";
import { encodeMsgpack } from "../../lib/codec/msgpack/encode.ts";
import {
  Client,
  declareTypes,
  GobDecoder,
  GobEncoder,
  loopbackPair,
  parseJson,
  parseType,
  RpcError,
  stringifyJson,
  Time,
} from "../../lib/mod.ts";
import { loadProtocol, readAddress } from "../../lib/protocol/table/protocols.ts";
import { Wire } from "../../lib/protocol/wire.ts";
import { splitAddress } from "../../lib/transport/address.ts";
import { requestTunnel } from "../../lib/transport/http-client.ts";
import { EndOfStream, HttpReader } from "../../lib/transport/http-message.ts";
import { Link } from "../../lib/transport/link.ts";
import { testServer } from "../support/servers.ts";

const settings = {
  seed: Number(process.env.TEST_SEED ?? 1),
  numRuns: Number(process.env.TEST_FUZZ_RUNS ?? 1000),
  endOnFailure: true,
};
const options = { maxMessageSize: 2 ** 16, exactNumbers: true };
const SAMPLE = {
  N: -300,
  F: 0.5,
  S: "é",
  L: [{ A: [1n << 62n] }, { A: [] }],
  M: { k: true },
  T: new Time(1, 2, 60),
  B: Uint8Array.of(1),
  Any: [1, "x", null, { $type: "T", $value: { X: 1 } }],
};

const edit = fc.tuple(
  fc.nat(),
  fc.constantFrom("set", "insert", "delete", "repeat", "cut"),
  fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 0x7f, 0x80, 0xf8, 0xfe, 0xff)),
);

function mutate(original, edits) {
  const items = [...original];
  for (const [position, kind, byte] of edits) {
    const at = position % (items.length + 1);
    if (kind === "set") items[at] = byte;
    else if (kind === "insert") items.splice(at, 0, byte);
    else if (kind === "delete") items.splice(at, 1 + (byte % 4));
    else if (kind === "repeat") items.splice(at, 0, ...items.slice(at, at + byte));
    else if (byte % 4 === 0) items.length = at;
  }
  return Buffer.from(items);
}

/** `consume` gets mutations of the samples, and a place at which to cut them in two. */
function fuzz(name, samples, consume) {
  test(name, async () => {
    const originals = (await samples()).map((sample) => Buffer.from(sample));
    // The samples themselves must be accepted, or their mutations would test little.
    for (const original of originals) await consume(original, 0);
    const holds = async (original, edits, cut) => {
      const bytes = mutate(original, edits);
      try {
        await consume(bytes, cut % (bytes.length + 1));
      } catch (error) {
        assert.ok(
          error instanceof RpcError || error instanceof EndOfStream,
          `${error.stack}\nfrom ${bytes.toString("hex")}`,
        );
      }
    };
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...originals),
        fc.array(edit, { minLength: 1, maxLength: 4 }),
        fc.nat(),
        holds,
      ),
      settings,
    );
  });
}

/** A link on which `bytes` arrive, and then the end. */
class Replay extends Link {
  constructor(bytes, cut) {
    super();
    for (const chunk of [bytes.subarray(0, cut), bytes.subarray(cut)]) this.received(chunk);
    this.ended();
  }
  write = () => true;
  pause() {}
  resume() {}
  release() {}
}

/** What each side of a short conversation writes. */
async function record(protocol) {
  const ends = loopbackPair();
  const written = ends.map((end) => {
    const [chunks, write] = [[], end.write.bind(end)];
    end.write = (bytes) => chunks.push(bytes) && write(bytes);
    return chunks;
  });
  testServer()
    .register("echo", (value) => value)
    .serveConnection(ends[1], { protocol });
  await using client = new Client(ends[0], { protocol, probe: false });
  await Promise.all([client.go("echo", [SAMPLE]).done, client.go("nope", {}).done]);
  return written.map((chunks) => Buffer.concat(chunks));
}

describe("fuzzing", () => {
  const encoded = () => {
    const encoder = new GobEncoder();
    return [Buffer.concat([SAMPLE, [SAMPLE], "text"].map((value) => encoder.encode(value)))];
  };
  fuzz("gob", encoded, (bytes, cut) => {
    const decoder = new GobDecoder(options);
    for (const chunk of [bytes.subarray(0, cut), bytes.subarray(cut)]) {
      decoder.push(chunk);
      for (let item = decoder.next(); item; item = decoder.next())
        assert.ok(stringifyJson(item.value) && declareTypes([item.type]));
    }
  });
  fuzz(
    "MessagePack",
    () => [encodeMsgpack(SAMPLE, "current")],
    (bytes) => stringifyJson(decodeMsgpack(bytes, options)),
  );
  fuzz(
    "CBOR",
    () => [CBOR_PAYLOAD.encode(SAMPLE)],
    (bytes) => stringifyJson(CBOR_PAYLOAD.decode(bytes, options)),
  );
  fuzz(
    "JSON",
    () => [stringifyJson(SAMPLE), "<a: 'b\\u00e9', /* c */ d: [1e3,],>"],
    (bytes) => parseJson(`${bytes}`, { relaxed: true }),
  );
  fuzz(
    "Go types",
    () => ["type N struct{*B; K map[int8][2]*N `x`; I interface{ M() }}; type B []byte; N"],
    (bytes) => declareTypes([parseType(`${bytes}`)]),
  );
  fuzz(
    "addresses",
    () => ["rpcx+wss://[::1]:80/a", "tcp@h:1"],
    (bytes) => readAddress(`${bytes}`),
  );

  const variable = new ScriptVariables([["_", SAMPLE]]).resolve;
  fuzz(
    "the argument syntax",
    () => [`$x = A.B {a: [$_.L[0], 'b']} C.D[0]=1 E:=<f: 2> M["k"]="v" G[]=$_.N & # c`],
    (bytes) => {
      // Without @, so that no file is read.
      const statement = parseStatement(`${bytes}`.replaceAll("@", "a"));
      for (const keepsQuotes of statement ? [true, false] : [])
        parseArguments(statement.words, { keepsQuotes, variable }).expanded();
    },
  );

  fuzz(
    "the CONNECT reply",
    () => [
      "HTTP/1.0 200 Connected to Go RPC\n\n",
      "HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200 OK\r\nA: b\r\n\r\n",
    ],
    (bytes, cut) => requestTunnel(new Replay(bytes, cut), splitAddress("http://h:1"), "/"),
  );
  fuzz(
    "HTTP bodies",
    () => [
      "POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nab\r\n0\r\nT: 1\r\n\r\n",
      "POST / HTTP/1.1\nContent-Length: 2\n\nab",
    ],
    async (bytes, cut) => {
      const reader = new HttpReader(new Replay(bytes, cut));
      await reader.readBody(await reader.readHead(), 1000);
    },
  );

  const dialects = ["lsp", "msgpackspec", "cbor", "birpc"];
  for (const name of ["gob", "jsonrpc", "jsonrpc2", "msgpack", "rpcx", "qtalk", "duplex", ...dialects]) {
    for (const [index, side] of ["server", "client"].entries()) {
      fuzz(
        `${name} frames, as the ${side} reads them`,
        async () => [(await record(name))[index]],
        async (bytes, cut) => {
          const protocol = await loadProtocol(name);
          const outcomes = [];
          const events = {
            reply() {},
            push() {},
            host: () => refusingHost({}),
            fail: (_, error) => outcomes.push(error),
          };
          const host = {
            maxCallsInFlight: 8,
            heartbeat() {},
            dispatch: (call) => call.fail({ reason: "failed", message: "no" }),
          };
          const codec = protocol[side](
            new Wire(new Replay(Buffer.alloc(0), 0)),
            side === "server" ? host : events,
            { ...options, codec: protocol.arguments.codecs?.[0] },
          );
          if (side === "client" && protocol.calls.multiplexed)
            for (const seq of [1, 2]) codec.send({ seq, method: "m", args: [] });
          try {
            for (const chunk of [bytes.subarray(0, cut), bytes.subarray(cut)]) codec.receive(chunk);
            if (protocol.calls.multiplexed) await new Promise((resolve) => setImmediate(resolve));
          } finally {
            codec.close?.(new RpcError("connection", "the end"));
          }
          // An error that a codec merely wrapped would be one that we did not foresee.
          for (const error of outcomes)
            assert.ok(error instanceof RpcError && error.cause === undefined, error.stack);
        },
      );
    }
  }
});
