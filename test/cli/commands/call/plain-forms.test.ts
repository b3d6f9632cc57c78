// Forms that people bring from other tools: each is taken where its meaning is plain, and otherwise explained.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { buildCommand } from "../../../../cli/app/command-line.ts";
import { COMMANDS } from "../../../../cli/dispatch/command-table.ts";
import { parseFlags } from "../../../../cli/dispatch/parse-flags.ts";
import { parseArguments, parseJsonFile } from "../../../../cli/input/arguments.ts";
import { methodName } from "../../../../cli/input/method.ts";
import { parseStatement } from "../../../../cli/script/line.ts";
import { syntaxFor } from "../../../../cli/target/settings.ts";
import { dial, stringifyJson } from "../../../../lib/mod.ts";
import { fails, succeeds } from "../../../support/command.ts";
import { describeGo, sharedPeer, startPeer } from "../../../support/go.ts";
import { tempDir } from "../../../support/process.ts";

const syntaxAt = (address) => syntaxFor({ address, flags: {} });
const fromLine = (line, address = ":1") =>
  parseArguments(parseStatement(`M ${line}`).words, { ...syntaxAt(address), keepsQuotes: true }).value;

describeGo("what Go gets", () => {
  const go = sharedPeer("netrpc");
  const call = async (method, args) => {
    await using client = await dial(go.address);
    return await client.call(method, args);
  };

  for (const [text, expected] of [
    ["2026-03-04T15:04:05+0100", "2026-03-04T15:04:05+01:00"],
    ["2026-03-04 15:04:05+00", "2026-03-04T15:04:05Z"],
    ["2026-03-04 15:04:05.123456-03:30", "2026-03-04T15:04:05.123456-03:30"],
    ["2026-03-04 15:04:05 +0000 UTC", "2026-03-04T15:04:05Z"],
    ["2026-03-04 15:04:05.5 +0545 +0545 m=+0.000012", "2026-03-04T15:04:05.5+05:45"],
    ["2026-03-04T15:04:05,000000001+01:00", "2026-03-04T15:04:05.000000001+01:00"],
    ["2026-03-04T15:04+01:00", "2026-03-04T15:04:00+01:00"],
    ["Wed Mar  4 15:04:05 UTC 2026", "2026-03-04T15:04:05Z"],
    ["Wed Mar  4 12:04:05 AM -03 2026", "2026-03-04T00:04:05-03:00"],
    ["Wed 04 Mar 2026 03:04:05 PM UTC", "2026-03-04T15:04:05Z"],
    ["Wed, 04 Mar 2026 15:04:05 GMT", "2026-03-04T15:04:05Z"],
    ["Wed Mar 4 15:04:05 2026 -0800", "2026-03-04T15:04:05-08:00"],
  ])
    test(`the time ${text}`, async () => assert.equal(JSON.parse(await call("Types.Time", text)), expected));

  for (const [text, hint] of [
    ["2026-03-04 15:04:05", /the zone is missing/],
    ["2026-03-04", /the time of day and the zone are missing/],
    ["Wed Mar  4 15:04:05 CST 2026", /CST can mean several offsets/],
    ["2026-02-30 15:04:05+00", /RFC 3339/],
    ["2026-03-04 15:04:05.0000000001+00", /RFC 3339/],
    ["03/04/2026 15:04:05 UTC", /RFC 3339/],
  ])
    test(`not the time ${text}`, () => assert.rejects(call("Types.Time", text), { code: "input", hint }));

  for (const [line, field, expected] of [
    ["On=True", "On", true],
    ["On=1", "On", true],
    ["On=FALSE", "On", false],
    ["{On: 1}", "On", true],
    ["{'On': True, 'Tags': None}", "On", true],
    ["Name=True", "Name", "True"],
    ['{ID: "-9007199254740993"}', "ID", -9007199254740993n],
    ["at[lat]=3", "At", { Lat: 3, Lon: 0 }],
    ["at[lat]:=3", "At", { Lat: 3, Lon: 0 }],
    ["Name=x Counts[a.b]=3", "Counts", { "a.b": 3 }],
  ])
    test(line, async () => assert.deepEqual((await call("Test.Echo", fromLine(line)))[field], expected));

  for (const line of ["On=2", "On=yes", '{ID: "007"}', '{ID: "1.5"}', '{Big: "-1"}'])
    test(`not ${line}`, () => assert.rejects(call("Test.Echo", fromLine(line)), { code: "input" }));

  test("a missing field gets its likely causes, and no advice to drop it", () =>
    assert.rejects(call("Test.Echo", { zebra_crossing: 1 }), {
      hint: /^check its spelling; if it is a json tag, give the source with --go; an unexported field cannot be sent$/,
    }));

  test("a word with brackets is still text for a string", async () => {
    for (const word of ["a[i]=1", "a[i]:=f(x)"]) assert.equal(await call("Types.Text", fromLine(word)), word);
  });

  test("a method with a slash, and a list of JSON-RPC 2.0 parameters", async () => {
    assert.equal(await succeeds("call", go.address, "Arith/Multiply", "A=7", "B=8"), "56");
    await using peer = await startPeer("jsonrpc2");
    assert.equal(
      await succeeds("call", `jsonrpc2://${peer.address}`, "params", "7", "x", "[8]"),
      '[7,"x",[8]]',
    );
  });

  test("a misspelt method is looked up in the server's listing", async () => {
    await using web = await startPeer("netrpc", "-http");
    await fails(
      1,
      /did you mean Arith.Divide\?/,
      "call",
      `http://${web.address}`,
      "Arith.Divid",
      "--no-reflect",
    );
  });

  test("a file without @, and an address after the method", async () => {
    using dir = tempDir({ "arg.json": "{}" });
    await using peer = await startPeer("netrpc", "-codec", "jsonrpc");
    await fails(1, /write @arg.json/, "call", `jsonrpc://${peer.address}`, "Test.Echo", "arg.json", {
      cwd: dir.path,
    });
    await assert.rejects(call("Test.Echo", fromLine("arg.json")), { hint: /write @arg.json/ });
    await fails(1, /the address comes before the method/, "call", "Queue.Stats", go.address);
  });
});

describe("where no type is known", () => {
  test("nothing is guessed", () => {
    assert.equal(stringifyJson(fromLine('On=True ID="7"', "jsonrpc://:1")), '{"On":"True","ID":"7"}');
  });

  test("a slash stays in a protocol whose names may have one", () => {
    const names = ["lsp://:1", "jsonrpc2://:1", "qtalk://:1", "rpcx://:1"].map((address) =>
      methodName("jobs.Queue/Stats", syntaxAt(address)),
    );
    assert.deepEqual(names, [...Array(3).fill("jobs.Queue/Stats"), "jobs.Queue.Stats"]);
  });
});

describe("a stray word is named", () => {
  for (const [line, word, hint, address] of [
    ["A=1 | jq .", "|", /no shell/],
    ["A=1 >out.json", ">out.json", /no shell/],
    ["7 | jq", "|", /no shell/, "jsonrpc2://:1"],
    ["Name=“Ann Lee”", "Lee”", /typographic quotes/],
    ["“Ann Lee”", "“Ann", /typographic quotes/, "jsonrpc2://:1"],
    ["Name=Ann Lee", "Lee", /Name="a b"/],
    ["Name = Ann", "=", /no space/],
    ["A=1 https://ann:hunter2@db/rpc", "https://db/rpc", /address comes before/],
    ["arg.json A=1", "arg.json", /@arg.json/],
    ["7 8", "8", /one JSON value/],
  ]) {
    const message = `unexpected "${word}": a method takes one argument`;
    test(line, () => assert.throws(() => fromLine(line, address), { message, hint }));
  }
});

describe("another tool's habits", () => {
  for (const [flag, hint] of [
    ["-d", /follows the method/],
    ["--data={}", /follows the method/],
    ["-k", /--insecure/],
    ["-plaintext", /no TLS unless/],
    ["-cacert", /write --cacert/],
  ])
    test(flag, async () => {
      const call = await COMMANDS.call.load();
      assert.throws(() => parseFlags("call", call, [":1", flag, "x"]), { message: /unknown option/, hint });
      assert.equal(parseFlags("call", call, ["--expect-error", flag]).opts().expectError, flag);
    });

  test("YAML", () => {
    for (const text of ["# job\nname: x\n", "---\nname: x", "- a\n- b"])
      assert.throws(() => parseJsonFile(Buffer.from(text), "job.yml"), {
        message: /job.yml looks like YAML/,
      });
  });

  test("help says what the command does", async () => {
    const help = async (name) =>
      buildCommand(name, COMMANDS[name], await COMMANDS[name].load()).helpInformation();
    assert.doesNotMatch(await help("wait"), /exit 5/);
    assert.match(await help("detect"), /--cacert/);
    assert.doesNotMatch(await help("detect"), /--go|--token|--cookie/);
  });
});
