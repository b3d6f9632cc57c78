// The printer goes from gob's bytes to JSON's bytes. Whatever it is given, it must agree with the decoder.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { createInterface } from "node:readline";
import { describe, test } from "node:test";
import fc from "fast-check";
import { formatJson } from "../../../cli/output/json.ts";
import { sanitize } from "../../../cli/output/style.ts";
import { ByteWriter } from "../../../lib/codec/byte-writer.ts";
import { writeDefinition } from "../../../lib/codec/gob/definitions.ts";
import { GobPrinter } from "../../../lib/codec/gob/print/printer.ts";
import { GobStream } from "../../../lib/codec/gob/stream.ts";
import { closeBlock, openBlock, writeInt, writeString, writeUint } from "../../../lib/codec/gob/writer.ts";
import { JsonWriter } from "../../../lib/codec/json-writer.ts";
import { Complex, GobEncoder, parseType, RawString, Tagged, t } from "../../../lib/mod.ts";
import { describeGo, peerPath } from "../../support/go.ts";
import { SEED } from "../../support/oracle.ts";
import { run } from "../../support/process.ts";
import { seeded } from "../../support/random.ts";

const OPTIONS = { exactNumbers: true, concatenated: true };

/** The lines that `take` makes of a stream, then how the stream ended. */
function linesOf(chunks, take) {
  const stream = new GobStream(OPTIONS);
  const lines = [];
  try {
    for (const chunk of chunks) {
      stream.push(chunk);
      for (let line = take(stream); line !== undefined; line = take(stream)) lines.push(line);
    }
  } catch (error) {
    return [...lines, `failed: ${error.message}`];
  }
  return [...lines, stream.incomplete ? "cut short" : "whole"];
}

function decoded(chunks, indent = 0) {
  return linesOf(chunks, (stream) => {
    const item = stream.next();
    return item && formatJson(item.value, indent);
  });
}

function printed(chunks, indent = 0) {
  const pieces = [];
  const out = new JsonWriter({ indent, sanitize }, (bytes) => pieces.push(Buffer.from(bytes)));
  const printer = new GobPrinter(out);
  return linesOf(chunks, (stream) => {
    const value = stream.nextUndecoded();
    if (!value) return void stream.reserve();
    // Bad data must have been refused by now, before any of it is written.
    assert.doesNotThrow(() => printer.print(value));
    out.flush();
    return new TextDecoder("utf-8", { fatal: true }).decode(Buffer.concat(pieces.splice(0)));
  });
}

/** Returns the lines, which are the same both ways, on one line and indented. */
function assertAgree(bytes) {
  assert.deepEqual(printed([bytes], 2), decoded([bytes], 2));
  const lines = printed([bytes]);
  assert.deepEqual(lines, decoded([bytes]));
  return lines;
}

function assertAgreeOn(value, type) {
  const [line, ending] = assertAgree(new GobEncoder().encode(value, type));
  assert.equal(ending, "whole");
  return line;
}

const generated = async (seed, count) =>
  (await run([peerPath("gobcheck"), "write", `${seed}`, `${count}`])).bytes;

/** What Go's server sends to Go's client for every case of the oracle of real types. */
async function realReplies() {
  const oracle = spawn(peerPath("realtypes"), ["-seed", `${SEED}`], { stdio: ["pipe", "pipe", "inherit"] });
  const lines = createInterface({ input: oracle.stdout })[Symbol.asyncIterator]();
  const [host, port] = JSON.parse((await lines.next()).value).address.split(":");
  const chunks = [];
  const tap = createServer({ noDelay: true }, (client) => {
    const server = connect({ host, port: Number(port), noDelay: true });
    server.on("data", (chunk) => chunks.push(chunk));
    for (const socket of [client, server]) socket.on("error", () => {});
    client.pipe(server).pipe(client);
  });
  try {
    await once(tap.listen(0, "127.0.0.1"), "listening");
    oracle.stdin.write(`repeat 127.0.0.1:${tap.address().port}\n`);
    const { calls } = JSON.parse((await lines.next()).value);
    return { calls, bytes: Buffer.concat(chunks) };
  } finally {
    tap.close();
    oracle.kill();
  }
}

describeGo("the gob printer on what Go writes", () => {
  test("generated types", async () => {
    for (const seed of [SEED, SEED + 1, SEED + 2]) {
      const lines = assertAgree(await generated(seed, 300));
      assert.deepEqual([lines.length, lines.at(-1)], [301, "whole"]);
    }
  });

  test("types of the standard library and of real modules", async () => {
    const { calls, bytes } = await realReplies();
    const lines = assertAgree(bytes);
    assert.ok(calls > 1000);
    assert.deepEqual([lines.length, lines.at(-1)], [calls * 2 + 1, "whole"]);
  });

  test("files of several writers, which give one id to different types", async () => {
    const files = await Promise.all([1, 2, 3, 4].map((offset) => generated(SEED + offset, 30)));
    assert.equal(assertAgree(Buffer.concat(files)).length, 121);
  });

  test("chunks may be cut anywhere", async () => {
    const bytes = await generated(SEED, 100);
    const random = seeded(SEED);
    const chunks = [];
    for (let at = 0; at < bytes.length; at += chunks.at(-1).length)
      chunks.push(bytes.subarray(at, at + 1 + random.below(100)));
    assert.deepEqual(printed(chunks), decoded([bytes]));
  });

  test("damaged data is refused at the same value, or prints the same", async () => {
    const random = seeded(SEED);
    const files = await Promise.all([1, 2, 3, 4, 5].map((offset) => generated(SEED + offset, 8)));
    let refused = 0;
    for (let round = 0; round < 1000; round++) {
      const bytes = Buffer.from(random.pick(files));
      bytes[random.below(bytes.length)] = random.pick([0, 1, 2, 0x7f, 0xf8, 0xff, random.below(256)]);
      const [ours, theirs] = [printed([bytes]), decoded([bytes])];
      if (ours.at(-1) !== "whole") refused++;
      // A huge count can run the decoder out of memory before it runs out of bytes.
      if (/would expand/.test(theirs.at(-1)))
        theirs[theirs.length - 1] = ours.findLast((end) => /^failed/.test(end));
      assert.deepEqual(ours, theirs);
    }
    assert.ok(refused > 100 && refused < 900, `${refused} were refused`);
  });
});

describe("the gob printer", () => {
  const check = (arbitrary, type, numRuns = 100) =>
    fc.assert(
      fc.property(arbitrary, (value) => void assertAgreeOn(value, type)),
      { seed: SEED, numRuns },
    );
  /** A struct's fields have a way of their own through the printer. */
  const checkItems = (arbitrary, type) => {
    check(listOf(arbitrary), t.slice(type));
    check(listOf(fc.record({ A: arbitrary, B: arbitrary })), t.slice(t.struct({ A: type, B: type })), 50);
  };
  const listOf = (arbitrary) => fc.array(arbitrary, { maxLength: 100, size: "max" });
  const text = fc.oneof(
    fc.string(),
    fc.string({ unit: "binary" }),
    fc.uint8Array().map((bytes) => new RawString(bytes)),
  );
  const key = fc.oneof(
    fc.constantFrom(
      "",
      "a",
      "ab",
      "B",
      "0",
      "7",
      "10",
      "007",
      "4294967295",
      "__proto__",
      "\uffff",
      "😀",
      '"\n',
    ),
    fc.constantFrom("$type", "$value", "$string", "$bytes", "$opaque", "$time", "$ref"),
  );

  test("numbers", () => {
    const decimal = fc.tuple(fc.maxSafeInteger(), fc.nat(16), fc.nat(9));
    const short = decimal.map(([digits, cut, places]) => Math.trunc(digits / 10 ** cut) / 10 ** places);
    checkItems(fc.oneof(fc.double(), fc.float(), short), t.float64);
    const nearPower = fc.tuple(fc.nat(63), fc.integer({ min: -1, max: 1 }));
    const unsigned = nearPower.map(([power, step]) => 2n ** BigInt(power) + BigInt(step));
    const signed = fc
      .tuple(unsigned, fc.constantFrom(1n, -1n))
      .map(([size, sign]) => BigInt.asIntN(64, size * sign));
    checkItems(fc.oneof(fc.integer(), fc.maxSafeInteger(), signed), t.int64);
    checkItems(fc.oneof(fc.nat(), unsigned), t.uint64);
    assert.equal(
      assertAgreeOn([Number.NaN, -0, -1 / 0, 1e-6, 1e-7, 999999999.999999, 1e21], t.slice(t.float64)),
      '["NaN",-0,"-Infinity",0.000001,1e-7,999999999.999999,1e+21]',
    );
    assertAgreeOn([0, 9, 10, 2 ** 31 - 1, 2 ** 31, 2n ** 64n - 1n], t.slice(t.uint64));
  });

  test("strings, with every character that a terminal would obey", () => {
    checkItems(text, t.string);
    const everyCharacter = Array.from({ length: 0x11000 }, (_, code) =>
      String.fromCodePoint(code).toWellFormed(),
    );
    assert.match(assertAgreeOn(everyCharacter.join(""), t.string), /\\u001b.*\\u009b.*\\u202e/);
  });

  test("values that are longer than its buffer", () => {
    const bytes = Uint8Array.from({ length: 700_001 }, (_, index) => index * 7);
    assertAgreeOn({ B: bytes, R: new RawString(bytes), S: "é世😀\n".repeat(70_000), A: "a".repeat(700_000) });
    assertAgreeOn(
      Array.from({ length: 9000 }, (_, ID) => ({ ID, Name: "n".repeat(ID % 131), Even: ID % 2 === 0 })),
    );
    assertAgreeOn([{}, {}], t.slice(t.struct({ ["N".repeat(300_000)]: t.int })));
  });

  test("maps, in the order and form of their keys", () => {
    const entries = (keys, items = fc.integer()) =>
      fc.uniqueArray(fc.tuple(keys, items), { selector: ([each]) => formatJson(each), maxLength: 6 });
    const asMap = (pairs) => new Map(pairs);
    check(entries(key).map(asMap), parseType("map[string]int"), 300);
    check(entries(fc.integer({ min: -20, max: 20 })).map(asMap), parseType("map[int]int"));
    check(entries(fc.double({ min: 1e-9 })).map(asMap), parseType("map[float64]int"));
    check(entries(fc.oneof(key, fc.boolean())), parseType("map[any]int"), 300);
    assertAgreeOn(
      [
        [new RawString(Uint8Array.of(0xff)), 1],
        ["a", 2],
      ],
      parseType("map[string]int"),
    );
  });

  test("what interfaces hold, with maps that look like tagged forms", () => {
    const held = (type) => (pairs) => new Tagged("map[string]interface {}", new Map(pairs), parseType(type));
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom(null, true, 1, new Complex(1, Number.NaN), Uint8Array.of(1), new Date(0), "aGk="),
        text,
        fc.double().map((float) => new Tagged("float64", float)),
        fc.array(tie("value"), { maxLength: 3 }),
        fc
          .uniqueArray(fc.tuple(key, tie("value")), { selector: ([each]) => each, maxLength: 3 })
          .map(held("map[string]any")),
      ),
    }));
    check(fc.array(value), t.slice(t.any), 300);
  });

  test("of a key that is sent twice, the last value stands", () => {
    const out = new ByteWriter();
    writeDefinition(out, 65, { kind: "map", name: "", key: 6, elem: 3, length: 0, fields: [] });
    const start = openBlock(out);
    writeInt(out, 65);
    writeUint(out, 0);
    writeUint(out, 3);
    for (const [index, name] of ["b", "a", "b"].entries()) {
      writeString(out, name);
      writeUint(out, index);
    }
    closeBlock(out, start);
    assert.deepEqual(assertAgree(out.take()), ['{"a":1,"b":2}', "whole"]);
  });

  test("omitted fields, fields that only hold a place, and odd names", () => {
    const zeros =
      "struct{Z int; C complex128; L []int; M map[int]int; P *struct{X int}; T time.Time; B []byte; A any}";
    assertAgreeOn([{}, { L: [1] }, { Z: 1, A: 2 }], parseType(`[]${zeros}`));
    const fields = (...names) => names.map((name) => ({ name, type: t.int }));
    assertAgreeOn({ B: 1, 7: 2 }, { kind: "struct", fields: fields("B", "7", "__proto__", '"\u202e') });
    assertAgreeOn([{}], t.slice(t.struct({})));
    const twins = { From: { Lat: 1.5 }, To: { Lng: 2.5 } };
    assert.equal(assertAgreeOn(twins), JSON.stringify(twins));
  });

  test("nesting up to the limit, and past it", () => {
    const chain = (levels) => {
      const out = new ByteWriter();
      writeDefinition(out, 65, { kind: "slice", name: "Chain", key: 0, elem: 65, length: 0, fields: [] });
      const start = openBlock(out);
      writeInt(out, 65);
      out.append(Uint8Array.of(0, ...Array(levels - 1).fill(1), 0));
      closeBlock(out, start);
      return out.take();
    };
    assert.deepEqual(assertAgree(chain(1000)), ["[".repeat(1000) + "]".repeat(1000), "whole"]);
    assert.match(assertAgree(chain(1001)).join(), /^failed: .* deeper than the limit of 1000/);
  });

  test("a value that would expand past the limit on decoded values", () => {
    const names = Array.from({ length: 500 }, (_, index) => `F${index}`);
    const type = t.slice(t.struct(Object.fromEntries(names.map((name) => [name, t.int]))));
    const bytes = new GobEncoder().encode(Array(3000).fill({}), type);
    assert.match(decoded([bytes]).join(), /would expand/);
    const row = `{${names.map((name) => `"${name}":0`)}}`;
    assert.ok(printed([bytes])[0] === `[${Array(3000).fill(row)}]`);
  });
});
