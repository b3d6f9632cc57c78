// Values whose Go type a codec would blur, against the Go libraries that decode them.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { CBOR_PAYLOAD } from "../../../lib/codec/cbor.ts";
import { dial, GobDecoder, GobEncoder, parseType, stringifyJson, templateOf } from "../../../lib/mod.ts";
import { describeGo, peerPath, startPeer } from "../../support/go.ts";
import { run } from "../../support/process.ts";
import { inMemory, testServer } from "../../support/servers.ts";

const WHEN = "2024-05-06T07:08:09Z";
const PAST_FLOATS = 9007199254740993n;

describeGo("kinds that a codec would blur", () => {
  test("a time reaches both kinds of duplex handler, and a raw one gets its json tags", async () => {
    await using go = await startPeer("duplex");
    await using client = await dial(`duplex://${go.address}`);
    assert.equal(await client.call("year", [{ When: WHEN }], { type: "struct{When time.Time}" }), 2024);
    assert.equal(await client.call("year", [{ When: new Date(WHEN) }]), 2024);
    const type = 'struct{UserID int `json:"user_id"`; Since time.Time}';
    assert.deepEqual(await client.call("user", { user_id: 7, Since: WHEN }, { type }), [7, 2024]);
  });

  test("digits that a qtalk function would lose are refused with a type, and noted without", async () => {
    await using go = await startPeer("qtalk");
    const notes = [];
    await using client = await dial(`qtalk://${go.address}`, { onNote: (note) => notes.push(note) });
    await assert.rejects(client.call("whole", [PAST_FLOATS], { type: "int" }), {
      code: "input",
      message: /would round/,
    });
    assert.equal(await client.call("whole", [PAST_FLOATS]), PAST_FLOATS - 1n);
    assert.match(notes.join(), /would round 9007199254740993/);
    await using ours = await inMemory(
      testServer().register("whole", (n) => n),
      { protocol: "qtalk" },
    );
    assert.equal(await ours.call("whole", [PAST_FLOATS], { type: "int" }), PAST_FLOATS);
  });

  test("Go reads our two fields of one type as they were written, and so do we", async () => {
    const trip = { From: { Lat: 1.5 }, To: { Lng: 2.5 } };
    const input = new GobEncoder().encode(trip);
    assert.equal((await run([peerPath("gobcheck"), "trip"], { input })).stdout, "{{1.5 0} {0 2.5}}\n");
    const decoder = new GobDecoder();
    decoder.push(input);
    assert.deepEqual(decoder.next().value, trip);
  });

  test("one Go type that is stated as two is refused, never misread", async () => {
    const type = parseType("type P struct{Lat float64}; type Q struct{Lng float64}; struct{From P; To Q}");
    const input = new GobEncoder().encode({ From: { Lat: 1.5 }, To: { Lng: 2.5 } }, type);
    const { code, stderr } = await run([peerPath("gobcheck"), "trip"], { input });
    assert.deepEqual([code, /length mismatch/.test(stderr)], [1, true]);
  });
});

describe("forms", () => {
  test("CBOR's strings of indefinite length", () => {
    const decode = (hex) => CBOR_PAYLOAD.decode(Buffer.from(hex, "hex"), { maxMessageSize: 1000 });
    assert.deepEqual(decode("5f42010243030405ff"), Uint8Array.of(1, 2, 3, 4, 5));
    assert.deepEqual(decode("827f657374726561646d696e67ff7f60ff"), ["streaming", ""]);
    for (const broken of ["5f6161ff", "7f6161", "5f5f4101ffff"])
      assert.throws(() => decode(broken), { code: "protocol" });
  });

  test("the template of structs that all point at each other stays small", () => {
    const names = [..."ABCDEFGHIJ"];
    const fields = names.map((name) => `${name} *${name}`).join("; ");
    const template = templateOf(parseType(names.map((name) => `type ${name} struct{${fields}}`).join("\n")));
    assert.ok(stringifyJson(template).length < 30_000);
    assert.deepEqual(Object.keys(template), names);
  });
});
