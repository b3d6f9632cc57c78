import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { describe, test } from "node:test";
import { complete, signatureHint } from "../../../../cli/commands/repl/terminal/completion.ts";
import { formatEntry } from "../../../../cli/commands/repl/terminal/format-entry.ts";
import { rpc, succeeds } from "../../../support/command.ts";
import { describeGo, sharedPeer } from "../../../support/go.ts";
import { tempDir } from "../../../support/process.ts";
import { open } from "./support.ts";

const plain = (_, text) => text;

const offersFor = async ({ session }, line) =>
  (await complete(session, line)).candidates.map(({ text }) => text);

describe("a REPL session", () => {
  test("results go into variables, and a failure keeps the last one", async () => {
    await using repl = await open();
    await repl.say("$q = Arith.Divide A=17 B=5");
    assert.equal(await repl.say("Arith.Multiply {A: $q.Quo, B: $_.Rem}"), "6");
    assert.match(await repl.say("Arith.Divide"), /divide by zero/);
    assert.deepEqual(
      [await repl.say("$_"), await repl.say("vars"), repl.session.exitCode],
      ["6", "$_ $q", 1],
    );
  });

  test("background calls can be listed, cancelled and awaited", async () => {
    await using repl = await open();
    await repl.say("Clock.Sleep For=1m &");
    await repl.say("$t = Clock.Sleep For=1s &");
    assert.match(await repl.say("jobs"), /^\[1\] Clock.Sleep .*\n\[2\] Clock.Sleep/);
    assert.equal(repl.session.status.inFlight, 2);
    assert.match(await repl.say("cancel 1"), /^\[1\] Clock.Sleep error: .*cancelled/);
    assert.match(await repl.say("wait"), /^\[2\] Clock.Sleep "20/);
    assert.deepEqual([repl.session.variables.has("t"), repl.session.exitCode], [true, 0]);
  });

  test("an interrupt or a timeout ends the wait, not the session", async () => {
    await using repl = await open();
    const waiting = repl.say("Clock.Sleep For=1m");
    repl.session.interrupt();
    assert.match(await waiting, /cancelled/);
    await repl.say("timeout 30ms");
    assert.match(await repl.say("Clock.Sleep For=1m"), /timed out after 30 ms/);
  });

  test("after a connect that fails, nothing runs on the server before", async () => {
    await using repl = await open();
    for (const line of ["connect nonsense://x", "connect :1 --tokn x"]) {
      await repl.say(line);
      assert.match(await repl.say("Arith.Multiply A=1 B=1"), /not run/);
      await repl.say("connect");
      assert.equal(await repl.say("Arith.Multiply A=1 B=1"), "1");
    }
  });

  test("values can be named, and a slip gets a suggestion", async () => {
    await using repl = await open();
    await repl.session.preloadMethods();
    await repl.say("$args = A=2 B=3");
    assert.equal(await repl.say("Arith.Multiply $args"), "6");
    assert.match(await repl.say("Arith.Multply"), /did you mean Arith.Multiply/);
    assert.match(await repl.say("hlep"), /did you mean help/);
  });

  test("a table says what it leaves out, and cuts no number", () => {
    const row = Object.fromEntries(Array.from({ length: 15 }, (_, i) => [`F${i}`, 123_456_789]));
    const value = Object.fromEntries(Array.from({ length: 300 }, (_, i) => [`k${i}`, row]));
    const text = formatEntry({ kind: "result", value, table: true }, 40, plain);
    assert.match(
      text,
      /^\(key\) +F0 +F1 +F2\nk0 +123456789 {2}123456789 {2}123456789\n[\s\S]*4 of 16 columns fit\n… folded/,
    );
  });

  test("completion and hints", async () => {
    await using repl = await open();
    await repl.say("Arith.Divide A=1 B=1");
    for (const [line, expected] of [
      ["c", ["connect ", "cancel ", "call ", "clear "]],
      ["$x = geo.d", ["Geo.Distance "]],
      ["describe mul", ["Arith.Multiply "]],
      ["Arith.Divide A=1 ", ["B="]],
      ["Geo.Distance From.L", ["From.Lat=", "From.Lon="]],
      ['Geo.Distance {"From": {Lat: 1}, "To": {"Lon": 2, ', ['"Lat": ']],
      ["Arith.Divide A=$_.Q", ["$_.Quo"]],
    ]) {
      assert.deepEqual(await offersFor(repl, line), expected, line);
    }
    assert.equal(signatureHint(repl.session, "Arith.Div"), "Arith.Divide(A int64, B int64) Quotient");
  });

  test("piped lines have plain output and the first failure's exit code", async () => {
    const { code, stdout } = await rpc("repl", {
      input:
        "Arith.Multiply {\n A: 2, # two\n B: 3\n}\n$_\n$n = $_\nArith.Divide\nArith.Multiply A=$n B=2 &\n",
    });
    assert.deepEqual([code, stdout], [1, "6\n6\n12\n"]);
  });
});

describeGo("a REPL session against Go", () => {
  const go = sharedPeer("netrpc");

  test("methods come from earlier calls, and fields from probes", async () => {
    await using repl = await open(go.address);
    await repl.say("Types.Person HomeURL=x");
    assert.deepEqual(
      [
        await offersFor(repl, "Ty"),
        await offersFor(repl, "Types.Person H"),
        await offersFor(repl, "Arith.Multiply "),
      ],
      [["Types.Person "], ["HomeURL="], ["A=", "B="]],
    );
  });

  test("a huge reply is folded, and saved whole", async () => {
    using dir = tempDir();
    await using repl = await open(go.address);
    const text = await repl.say("Test.Rows N=20000");
    assert.ok(text.split("\n").length < 50 && /folded of 20000 elements/.test(text), text);
    await repl.say(`save ${dir.file("rows.json")}`);
    assert.equal(JSON.parse(readFileSync(dir.file("rows.json"), "utf8")).length, 20_000);
    assert.match(await repl.say(`save ${dir.file("rows.json")} $_[0]`), /exists/);
  });

  test("an exported session gives the same results in rpc batch", async () => {
    using dir = tempDir();
    await using repl = await open();
    await repl.say(`connect ${go.address}`);
    for (const line of [
      "Arith.Divide {A: 9,\n B: 2}",
      "Test.Tag Zip=01234 UserID=$_.Quo",
      "Arith.Divide",
      " Types.Text private",
    ])
      await repl.say(line);
    await repl.say(`export ${dir.file("calls")}`);
    const results = (await succeeds("batch", go.address, dir.file("calls")))
      .split("\n")
      .map((line) => JSON.parse(line).result);
    assert.deepEqual(results, [{ Quo: 4, Rem: 1 }, "{UserID:4 Zip:01234}"]);
  });
});
