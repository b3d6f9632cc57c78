import assert from "node:assert/strict";
import { connect } from "node:net";
import { join } from "node:path";
import { test } from "node:test";
import {
  Client,
  declareTypes,
  dial,
  parseJson,
  readGoSource,
  stringifyJson,
  t,
  templateOf,
} from "../../../../lib/mod.ts";
import { certificates, describeGo, PEERS, sharedPeer, startPeer } from "../../../support/go.ts";
import { portOf, rawServer } from "../../../support/servers.ts";

const source = () => readGoSource([join(PEERS, "netrpc")]);

/** A client that counts its rounds of probes. */
async function traced(address, options) {
  const rounds = [];
  const client = await dial(`tcp://${address}`, {
    ...options,
    onTrace: (text) => text.startsWith("probing") && rounds.push(text),
  });
  const person = async (args, callOptions) =>
    JSON.parse(await client.call("Types.Person", args, callOptions));
  return Object.assign(client, { rounds, person, shown: () => client.call("Test.Peek", { Key: "shown" }) });
}

describeGo("type discovery", () => {
  const go = sharedPeer("netrpc");

  test("a usual argument takes one round trip, once", async () => {
    await using client = await traced(go.address);
    await client.call("Test.Echo", { name: "a", Ratio: 1, At: { lat: 1 }, Tags: ["x"], Counts: { k: 1 } });
    await client.call("Test.Echo", { Ratio: 2.5, At: null });
    assert.equal(client.rounds.length, 1);
    assert.equal((await client.call("Test.Echo", { Big: 1 })).Big, 1);
    assert.equal(client.rounds.length, 2);
  });

  test("a deep recursive value takes a few", async () => {
    await using client = await traced(go.address);
    const deep = Array.from({ length: 900 }).reduce(
      (Left, _, i) => ({ Value: i % 100, Left, Right: null }),
      null,
    );
    assert.deepEqual(JSON.parse(await client.call("Types.Node", deep)), deep);
    assert.ok(client.rounds.length <= 4, client.rounds.join("\n"));
  });

  for (const [name, options] of [
    ["with no schema", () => ({})],
    ["with Go source", async () => ({ schema: await source() })],
  ]) {
    test(`what is printed is accepted back, ${name}`, async () => {
      await using client = await traced(go.address, { exactNumbers: true, ...(await options()) });
      const printed = stringifyJson(await client.call("Types.Everything"));
      assert.deepEqual(
        await client.call("Types.Differences", parseJson(printed, { exactNumbers: true })),
        [],
      );
    });
  }

  test("Go source makes opaque replies readable", async () => {
    await using client = await traced(go.address, { schema: await source() });
    const { Big, Rat, Float, URL, Addr, IP, UUID } = await client.call("Types.Everything");
    assert.deepEqual(
      [Big, Rat, Float, URL, Addr, IP, UUID],
      [
        -(2n ** 100n),
        "-1/3",
        "1.5",
        "https://example.com/a",
        "2001:db8::1",
        "10.0.0.1",
        "00000000-0000-0000-0000-000000000001",
      ],
    );
  });

  test("no argument is the zero value, and a zero for a pointer is not nil", async () => {
    await using client = await traced(go.address);
    assert.deepEqual(
      await Promise.all(["Grade", "Levels", "Time", "Any"].map((name) => client.call(`Types.${name}`))),
      ["0", "null", '"0001-01-01T00:00:00Z"', "<nil>"],
    );
    assert.deepEqual(
      [(await client.person({ Limit: 0 })).Limit, (await client.person({ Limit: null })).Limit],
      [0, null],
    );
  });

  for (const [args, message, method = "Types.Person"] of [
    [{ Nmae: null }, /^Nmae: no such field in main.Person/],
    [{ Friend: { Friend: { Zipp: "1" } } }, /^Friend.Friend.Zipp: no such field/],
    [{ url: "x" }, /^url: could mean (Url or URL|URL or Url)/],
    [{ Grade: 256 }, /^Grade: 256 is out of range for main.Grade \(uint8\)/],
    [{ Levels: [1, 40_000] }, /^Levels\[1\]: 40000 is out of range for main.Level \(int16\)/],
    [{ Grade: "A" }, /^Grade: cannot use the string "A" as main.Grade \(uint8\)/],
    [{ ID: -1 }, /^ID: -1 is out of range for uint16/],
    [{ Zip: 1234 }, /^Zip: cannot use 1234 as string/],
    [{ Ratio: 1e39 }, /^Ratio: .* out of range for float32/],
    [{ Shape: { $type: "main.Square", $value: {} } }, /^Shape: the server has not registered main.Square/],
    [
      { Shape: { $type: "main.Circle", $value: { Radius: 1 } } },
      /^Shape.Radius: no such field in main.Circle/,
    ],
    [{ Shape: { R: 1 } }, /^Shape: cannot use an object as the interface main.Shape/],
    [7, /cannot use 7 as main.Person/],
    [[70_000], /^\[0\]: 70000 is out of range/, "Types.Levels"],
    [{ 70000: "00000000-0000-0000-0000-000000000000" }, /out of range for main.Level/, "Types.Ids"],
  ]) {
    test(`${stringifyJson(args)} is refused, and nothing runs`, async () => {
      await using client = await traced(go.address);
      const before = await client.shown();
      await assert.rejects(client.call(method, args), { code: "input", message, sent: false });
      assert.equal(await client.shown(), before);
    });
  }

  test("a field that was first given as null is learnt when it gets a value, even an empty one", async () => {
    await using client = await traced(go.address);
    await client.person({ Friend: null, Grade: null });
    assert.equal((await client.person({ Friend: {} })).Friend.Zip, "");
    await assert.rejects(client.person({ Grade: [] }), { code: "input" });
  });

  test("a size that was not needed at first is measured when it is", async () => {
    await using client = await traced(go.address);
    assert.deepEqual((await client.person({ Levels: [1] })).Levels, [1]);
    assert.deepEqual((await client.person({ Levels: [30_000] })).Levels, [30_000]);
    await assert.rejects(client.person({ Levels: [40_000] }), { code: "input" });
  });

  test("looking at a struct with an embedded pointer does not make the server panic", async () => {
    await using client = await traced(go.address);
    await client.dryRun("Types.ByPointer", { ID: 1 });
    const template = templateOf((await client.describe("Types.ByPointer", ["ID"])).args);
    assert.equal(await client.call("Types.ByPointer", { ...template, ID: 7 }), '{"ID":7,"Name":""}');
  });

  test("a promoted field survives, whichever of its two places a template was edited in", async () => {
    await using client = await traced(go.address);
    for (const args of [
      { ID: 7, Meta: { ID: 0 } },
      { Meta: { ID: 7 }, ID: 0 },
    ]) {
      assert.equal(await client.call("Types.ByValue", args), '{"ID":7,"Name":""}');
    }
  });

  test("probes give no bytes to the server's own unmarshalers; JSON's own types take JSON", async () => {
    await using client = await traced(go.address);
    const args = { M: [[{ $opaque: "", $bytes: "AQ==" }, 255]], Raw: { a: [1] }, Num: 12.5 };
    assert.equal(await client.call("Types.Odd", args), 'map[{1}:255] {"a":[1]} 12.5');
    await assert.rejects(client.call("Types.Odd", { M: [[args.M[0][0], 300]] }), {
      code: "remote",
      message: /out of range/,
    });
  });

  test("the server overrules source that is out of date", async () => {
    const schema = [{ name: "Arith.Multiply", source: "go", args: t.struct({ A: t.int8 }) }];
    await using client = await traced(go.address, { schema });
    assert.equal(await client.call("Arith.Multiply", { A: 300, B: 2 }), 600);
    await assert.rejects(client.call("Arith.Multiply", { C: 1 }), {
      code: "input",
      hint: /its fields are A/,
    });
  });

  test("unknown fields are sent only when allowed", async () => {
    await using client = await traced(go.address);
    assert.equal(
      (await client.person({ Zip: "1", Extra2: { X: [1] } }, { allowUnknownFields: true })).Zip,
      "1",
    );
    await assert.rejects(client.person({ Zip: "1", Extra2: 1 }), { path: "Extra2" });
  });

  test("a dry run shows the type and runs nothing", async () => {
    await using client = await traced(go.address);
    const before = await client.shown();
    const { type, value } = await client.dryRun("Types.Person", { user_id: 1, Levels: [1], Wait: "1s" });
    assert.deepEqual(value, { UserID: 1, Levels: [1], Wait: 1e9 });
    assert.match(
      declareTypes([type]).declarations.join("\n"),
      /UserID int\n.*Levels \[\]main.Level[\s\S]*type main.Level int \/\/ of a size/,
    );
    assert.equal(await client.shown(), before);
  });

  test("a stated or inferred type is sent with no probe", async () => {
    await using client = await traced(go.address);
    assert.equal((await client.call("Test.Echo", { Big: 1 }, { type: "struct{Big uint}" })).Big, 1);
    assert.equal((await client.call("Test.Echo", { Big: 2 }, { type: t.struct({ Big: t.uint }) })).Big, 2);
    await assert.rejects(client.call("Test.Echo", { Big: 1 }, { probe: false }), {
      code: "remote",
      message: /wrong type \(uint64\)/,
    });
    await assert.rejects(client.call("Test.Echo", { big: 1 }, { type: t.struct({ big: t.uint }) }), {
      code: "input",
      message: /not exported/,
    });
    assert.deepEqual(client.rounds, []);
  });

  test("describe finds common fields and the ones that are named", async () => {
    await using client = await traced(go.address);
    const before = await client.shown();
    const { args, missing } = await client.describe("Types.Person", ["zip", "Friend.Grade", "Nope"]);
    const found = args.fields.map(({ name }) => name).sort();
    assert.equal(
      found.join(" "),
      "Base Data Extra Friend Grade ID Levels Limit Ratio Shape URL Url UserID Wait Zip",
    );
    assert.deepEqual(missing, ["Nope"]);
    assert.equal(await client.shown(), before);
  });

  test("a server that hangs up after each refusal still gets its call, once", async () => {
    await using peer = await startPeer("netrpc", "-hangup");
    for (const [index, address] of [peer.address, `tcp://${peer.address}`].entries()) {
      await using client = await dial(address);
      assert.equal(await client.call("Types.Grade", 7), "7");
      assert.equal(await client.call("Test.Count", { key: "k" }), index + 1);
      await assert.rejects(client.call("Test.Nope"), { code: "remote" });
      await assert.rejects(client.call("Test.Count", { Kee: "k" }), { code: "input" });
    }
  });

  test("on a bare address, the first probe shares a round trip with the raw-or-HTTP question", async () => {
    const turns = [];
    await using relay = await rawServer((socket) => {
      const upstream = connect(portOf(go.address), "127.0.0.1").on("error", () => {});
      socket.on("data", () => turns.push("client")).pipe(upstream);
      upstream.on("data", () => turns.push("server")).pipe(socket);
      socket.on("close", () => upstream.destroy());
    });
    await using client = new Client(relay.address);
    assert.equal(await client.call("Arith.Multiply", { A: 7, B: 8 }), 56);
    assert.equal(turns.filter((turn, i) => turn === "client" && turns[i - 1] !== "client").length, 3);
  });

  for (const kind of ["-http", "-hangup", "-touchy"]) {
    test(`those first probes may be lost on a ${kind} server, and the call still runs once`, async () => {
      using certs = certificates();
      for (const tls of [undefined, { ca: certs.ca }]) {
        await using peer = await startPeer("netrpc", kind, ...(tls ? ["-tls", certs.path] : []));
        for (const count of [1, 2, 3]) {
          await using client = new Client(peer.address, { tls });
          assert.equal(await client.call("Test.Count", { Key: "k" }), count);
        }
      }
    });
  }

  test("wrapped texts are understood; unknown ones are a clear error, unless the type is given", async () => {
    await using wrapping = await startPeer("netrpc", "-reword", "bad request (%s).");
    await using wrapped = await dial(wrapping.address);
    assert.equal(await wrapped.call("Arith.Multiply", { a: 2, b: 3 }), 6);
    await using hiding = await startPeer("netrpc", "-reword", "bad request");
    await using hidden = await dial(hiding.address);
    await assert.rejects(hidden.call("Test.Count", { Key: "k" }), {
      code: "input",
      message: /"bad request"/,
      hint: /--type/,
    });
    await using informed = await dial(hiding.address, { schema: await source() });
    assert.equal(await informed.call("Test.Count", { key: "k" }), 1);
  });
});
