import assert from "node:assert/strict";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { describe, test } from "node:test";
import { COMMANDS } from "../../../../cli/commands/repl/session/commands.ts";
import { signatureHint } from "../../../../cli/commands/repl/terminal/completion.ts";
import { rowsTakenBy } from "../../../../cli/commands/repl/terminal/screen.ts";
import { pushFields } from "../../../../cli/output/events.ts";
import { formatJson } from "../../../../cli/output/json.ts";
import { noPaint } from "../../../../cli/output/style.ts";
import { formatTable } from "../../../../cli/output/table.ts";
import { Server } from "../../../../lib/mod.ts";
import { rpc } from "../../../support/command.ts";
import { describeGo, sharedPeer } from "../../../support/go.ts";
import { tempDir } from "../../../support/process.ts";
import { open, withEnv } from "./support.ts";

const TYPED = { isInteractive: true };

describeGo("at the prompt", () => {
  const go = sharedPeer("jobqueue");

  test("habits from other tools work, or say what to type, and reach no server", async () => {
    await using repl = await open(go.address, TYPED);
    for (const line of [
      "show services",
      "SHOW TABLES;",
      "\\dt+",
      "\\d",
      ".tables",
      "list;",
      "ll",
      "list Queue;",
    ])
      assert.match(await repl.say(line), /^Queue.List\(main.Filter\)/m, line);
    for (const [line, expected] of [
      ["desc Queue.List;", /^func \(Queue\) List/],
      ["describe Queue/List", /^func \(Queue\) List/],
      ["\\?", /^quit/m],
      ["SELECT * FROM jobs;", /nothing was sent[\s\S]*Service.Method/],
      ["use Queue", /connect ADDRESS/],
      ["\\timing", /how long/],
      ["\\zz", /help lists/],
      ["!ls", /Ctrl-Z/],
      ["Submit Name=x", /did you mean Queue.Submit/],
    ])
      assert.match(await repl.say(line), expected, line);
    assert.deepEqual(repl.session.transcript.lines(), []);
    for (const line of ["\\q", ":q", "q", "exit()", "QUIT", "exit;", "logout"]) {
      repl.session.finished = false;
      await repl.say(line);
      assert.ok(repl.session.finished, line);
    }
  });

  test("leaving with a call running takes asking twice in a row", async () => {
    await using repl = await open(go.address, TYPED);
    await repl.say("Queue.Drain 1m &");
    assert.match(await repl.say("exit"), /1 call is still running/);
    await repl.say("jobs");
    repl.session.leave();
    assert.equal(repl.session.finished, false);
    await repl.say("\\q");
    assert.equal(repl.session.finished, true);
  });

  test("what was assumed of a value is said", async () => {
    const { stderr } = await rpc("repl", go.address, "--reflect", {
      input: "Queue.Submit Name=a Payload=test TTL=60",
    });
    assert.match(stderr, /read as base64[\s\S]*60 nanoseconds/);
  });

  test("a call leaves the signature hint as it was", async () => {
    for (const flags of [{}, { reflect: false }]) {
      await using repl = await open(go.address, TYPED, { flags });
      await repl.session.preloadMethods();
      const before = signatureHint(repl.session, "Queue.Submit ");
      await repl.say("Queue.Submit name=a");
      assert.equal(
        signatureHint(repl.session, "Queue.Submit "),
        before ?? "Queue.Submit(?) · called with name",
      );
    }
  });

  test("--var, and checks on a line, which export keeps", async () => {
    using dir = tempDir();
    const input = [
      // biome-ignore lint/suspicious/noTemplateCurlyInString: it is the REPL's own syntax
      "Queue.Submit Name=for-${who} --expect Name=for-7",
      "Queue.Submit Name=$who --expect {ID: {$gt: $_.id}}",
      "Queue/Submit --expect-error name",
      `export ${dir.file("calls")}`,
      "Queue.List --expect Total=0",
    ].join("\n");
    const { code, stdout, stderr } = await rpc("repl", go.address, "--var", "who=7", { input });
    assert.deepEqual([code, stdout.trim().split("\n").length], [5, 3], stderr);
    assert.equal(
      readFileSync(dir.file("calls"), "utf8"),
      "Queue.Submit Name=for-7 --expect Name=for-7\nQueue.Submit Name=7\nQueue.Submit --expect-error name\n",
    );
  });

  test("connect takes a profile", async () => {
    using dir = tempDir();
    using _ = withEnv({ XDG_CONFIG_HOME: dir.path });
    mkdirSync(dir.file("rpc"));
    writeFileSync(
      dir.file("rpc/rpc.json"),
      JSON.stringify({ profiles: { dev: { addr: go.address, timeout: "7s" } } }),
    );
    await using repl = await open();
    assert.match(await repl.say("connect -p dve"), /did you mean dev/);
    assert.match(await repl.say("Arith.Multiply A=1 B=1"), /not run/);
    await repl.say("connect -p dev");
    assert.match(await repl.say("Queue.List"), /Total/);
    assert.match(await repl.say("timeout"), /7.00 s/);
  });
});

describe("commands", () => {
  test("a script still calls a method that is named like one of the newer ones, or like a habit", async () => {
    const names = ["history", "edit", "lines", "page", "pager", "ping", "q", "show"];
    await using server = new Server();
    for (const name of names) server.register(name, () => name);
    await using repl = await open(await server.listen("jsonrpc2://127.0.0.1:0"));
    for (const name of names) assert.equal(await repl.say(name), `"${name}"`);
    assert.equal(await repl.say("\\history"), "no such lines");
  });

  test("history counts and searches", async () => {
    await using repl = await open();
    for (let number = 1; number <= 30; number++) repl.session.history.add(`M N=${number}`);
    assert.equal((await repl.say("history")).split("\n").length, 20);
    assert.equal(await repl.say("history 2"), "29  M N=29\n30  M N=30");
    assert.equal(await repl.say("history n=3"), " 3  M N=3\n30  M N=30");
  });

  test("help explains each one, and describes a method", async () => {
    await using repl = await open();
    for (const [name, { usage }] of Object.entries(COMMANDS)) {
      const [first, second] = (await repl.say(`help ${name}`)).split("\n");
      assert.equal(first, usage);
      assert.match(second, /^[A-Z]\w+,? /);
    }
    assert.match(await repl.say("help Arith.Multiply"), /^func \(Arith\) Multiply/m);
  });

  test("lines shows a list a line each", async () => {
    await using repl = await open();
    await repl.say('$page = {Jobs: [{ID: 1}, "a\\nb"], None: []}');
    assert.equal(await repl.say("lines $page.Jobs"), '{"ID":1}\n"a\\nb"');
    assert.equal(await repl.say("lines $page.None"), "");
  });
});

describe("output", () => {
  test("a list in a struct gets rows of its own, but not under a script", () => {
    const table = (value, unfolds = true) => formatTable(value, noPaint, { unfolds });
    const page = { Jobs: [{ ID: 1 }, { ID: 2 }], Total: 9 };
    assert.equal(table(page), "ID\n 1\n 2\n\nTotal\n    9");
    assert.equal(table(page, false), 'Jobs                 Total\n[{"ID":1},{"ID":2}]      9');
    assert.equal(table({ Keys: ["a", "b"] }), "Keys\na\nb");
    assert.equal(table({ In: { A: [{ X: 1 }] }, B: [{ Y: 2 }] }), "In.A:\nX\n1\n\nB:\nY\n2");
    assert.equal(table({ A: 1, B: 2, C: 3, Tags: ["x"] }), 'A  B  C  Tags\n1  2  3  ["x"]');
  });

  test("a pushed payload is JSON only if asked, and if nothing of it is lost", () => {
    const shown = (text, parsesJson = true) =>
      formatJson(pushFields({ method: "M", payload: Buffer.from(text) }, { parsesJson }).payload);
    assert.equal(shown('{"ID":9007199254740993,"F":1.0}'), '{"ID":9007199254740993,"F":1.0}');
    assert.equal(shown("[1]", false), '"[1]"');
    for (const text of ["7", "{a: 1}", '{"a":1,"a":2}']) assert.equal(shown(text), JSON.stringify(text));
  });

  test("a row that a narrower window wraps is counted as a terminal lays it out", () => {
    assert.deepEqual(
      ["世".repeat(5), "abcde ", "\x1b[2mabcde\x1b[22m", "abcdef"].map((row) => rowsTakenBy(row, 5)),
      [3, 1, 1, 2],
    );
  });
});
