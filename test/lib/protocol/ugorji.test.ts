// The codecs of ugorji/go/codec: GoRpc with MessagePack and CBOR, and the MessagePack-RPC specification.
import assert from "node:assert/strict";
import { join } from "node:path";
import { describe, test } from "node:test";
import { detect, dial, parseJson, readGoSource, stringifyJson, Time } from "../../../lib/mod.ts";
import { describeGo, PEERS, runGoClient, sharedPeer } from "../../support/go.ts";
import { until } from "../../support/process.ts";
import { inMemory, testServer } from "../../support/servers.ts";

/** The scheme, the Go program's flags, and the scheme that detect gives if it is another. */
const SETUPS = [
  ["msgpack", "-format msgpack"],
  ["msgpack", "-format ext", "msgpackext"],
  ["msgpackext", "-format ext"],
  ["cbor", "-format cbor"],
  ["cbor", "-format cbor -indefinite"],
  ["msgpackspec", "-spec -format msgpack"],
  ["msgpackspec", "-spec -format ext"],
];

const RECORD = {
  Name: `né 世界 ${"x".repeat(70_000)}`,
  ID: -(2n ** 63n),
  Big: 2n ** 64n - 1n,
  Ratio: 0.1,
  On: true,
  Tags: ["a", ""],
  At: { Lat: -1.5, Lon: 2 },
  Counts: { a: 1 },
};

const readSchema = () => readGoSource([join(PEERS, "ugorji"), join(PEERS, "internal/service")]);
const asPrinted = (value) => parseJson(stringifyJson(value), { exactNumbers: true });

for (const [scheme, flags, detected = scheme] of SETUPS) {
  describeGo(`${scheme}, and ugorji ${flags}`, () => {
    const go = sharedPeer("ugorji", ...flags.split(" "));
    const connect = (options) => dial(`${scheme}://${go.address}`, options);

    test("replies, errors and many calls at once", async () => {
      await using client = await connect();
      assert.deepEqual(await client.call("Test.Echo", RECORD), RECORD);
      await assert.rejects(client.call("Test.Fail", { Text: "失敗" }), { code: "remote", message: "失敗" });
      await assert.rejects(client.call("Arith.Nope", {}), { code: "remote", message: /can't find method/ });
      const numbers = Array.from({ length: 50 }, (_, i) => i);
      assert.deepEqual(
        await Promise.all(numbers.map((A) => client.call("Arith.Multiply", { A, B: 1 }))),
        numbers,
      );
      assert.equal(await client.list(), undefined);
    });

    test("the call after an argument that ends the connection gets a new one", async () => {
      await using client = await connect();
      await assert.rejects(client.call("Arith.Multiply", { A: "x", B: 1 }), { code: "remote" });
      assert.equal(await client.call("Arith.Multiply", { A: 7, B: 8 }), 56);
    });

    test("a time goes back as it was printed", async () => {
      await using client = await connect({ exactNumbers: true });
      const sent = { When: { $time: "2023-11-14T22:13:20.123456Z" } };
      const first = asPrinted(await client.call("Forms.Moment", sent));
      if (!flags.endsWith("msgpack")) assert.deepEqual(first, sent);
      assert.deepEqual(asPrinted(await client.call("Forms.Moment", first)), first);
    });

    test("a time reaches an any in a map", async () => {
      await using client = await connect();
      const { t } = await client.call("Test.Kinds", { t: new Time(1e9) });
      assert.equal(t, "time.Time 2001-09-09 01:46:40 +0000 UTC");
    });

    if (flags.endsWith("ext"))
      test("bytes that were printed go back as bytes", async () => {
        await using client = await connect({ exactNumbers: true });
        const { Data } = asPrinted(await client.call("Test.Blob", {}));
        assert.deepEqual(await client.call("Test.Kinds", { Data }), { Data: "[]uint8 [192 168 0 22]" });
      });

    test("with Go source, fields and values are as the library has them", async () => {
      const notes = [];
      await using client = await connect({ schema: await readSchema(), onNote: (note) => notes.push(note) });
      const named = await client.call("Forms.Name", { ID: 1, First: "a", Second: "b" });
      assert.equal(named, "{Base:{ID:1} First:a Second:b Hidden:}");
      await assert.rejects(client.call("Forms.Name", { Hidden: "c" }), { code: "input" });
      const blob = asPrinted(await client.call("Test.Blob", {}));
      assert.equal(blob.IP, "1.2.3.4");
      assert.deepEqual(notes, []);
      const When = "2023-11-14T22:13:20.123456789Z";
      // CBOR is the one format in which this library loses nanoseconds.
      assert.equal(blob.When, scheme === "cbor" ? "2023-11-14T22:13:20.123457Z" : When);
      assert.equal(await client.call("Test.IsBlob", { ...blob, When }), scheme !== "cbor");
      assert.equal(/rounds a time/.test(notes.join()), scheme === "cbor");
    });

    test("a complex number arrives if it is real, and is refused if not", async () => {
      await using client = await connect({ schema: await readSchema() });
      const [real, unreal] = [0, 2].map((imag) => client.go("Forms.Complex", { real: 1.5, imag }).done);
      // On msgpack:// the server may as well be go-msgpack, which has no complex numbers.
      assert.equal((await real).reply, scheme === "msgpack" ? undefined : "(1.5+0i)");
      assert.equal((await unreal).error.code, "input");
    });

    test("detect", async () => {
      assert.equal((await detect(go.address)).address, `${detected}://${go.address}`);
    });

    // A client with a plain handle shows in no way that it cannot read the time of go-msgpack v0.5.
    const served = flags === "-format msgpack" ? "msgpackext" : scheme;
    test(`its client calls our ${served} server`, async () => {
      await using server = testServer().register("Forms.Moment", () => ({
        When: new Time(1_700_000_000, 250_000_000),
      }));
      const address = await server.listen(`${served}://:0`);
      await runGoClient("ugorji", address, ...flags.split(" "));
      assert.equal((await detect(address.replace(/^.*\/\//, ""))).address, address);
    });
  });
}

describeGo("MessagePack-RPC's parameters and notifications, on Go's server", () => {
  const go = sharedPeer("ugorji", "-spec");

  test("a list is the parameters, and a second one is refused rather than dropped", async () => {
    await using client = await dial(`msgpackspec://${go.address}`);
    assert.equal(await client.call("Forms.Sum", [[1, 2]]), 3);
    assert.equal(await client.call("Arith.Multiply"), 0);
    await assert.rejects(client.call("Test.Count", [{ Key: "two" }, 2]), {
      code: "input",
      message: /one parameter/,
    });
    assert.equal(await client.call("Test.Peek", { Key: "two" }), 0);
  });

  test("a notification is refused unsent, and the calls behind it go on", async () => {
    await using client = await dial(`msgpackspec://${go.address}`);
    for (let round = 0; round < 2; round++) {
      const notified = client.go("Test.Count", { Key: "oneway" }, { oneway: true });
      assert.equal(await client.call("Test.Peek", { Key: "oneway" }), 0);
      const { code, sent, message } = (await notified.done).error;
      assert.deepEqual([code, sent], ["input", false]);
      assert.match(message, /takes no notifications/);
    }
  });
});

describe("our MessagePack-RPC server", () => {
  test("takes positional parameters and notifications, and lists its methods", async () => {
    await using server = testServer();
    await using client = await inMemory(server, { protocol: "msgpackspec" });
    assert.equal(await client.call("add", [20, 22]), 42);
    await assert.rejects(client.call("add", [1]), { code: "remote", message: /too few/ });
    assert.equal(await client.call("Test.Count", { Key: "n" }, { oneway: true }), null);
    assert.equal(await until(() => client.call("Test.Peek", { Key: "n" })), 1);
    assert.ok((await client.list()).some(({ name }) => name === "add"));
  });
});
