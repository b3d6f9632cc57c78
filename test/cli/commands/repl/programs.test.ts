// The pipe, the pager and the editor, each a real program.

import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { describe, test } from "node:test";
import { mayHoldSecret } from "../../../../cli/commands/repl/session/secrets.ts";
import { findPipe } from "../../../../cli/script/pipe.ts";
import { statementsIn } from "../../../../cli/script/reader.ts";
import { rpc } from "../../../support/command.ts";
import { describeGo, sharedPeer, startPeer } from "../../../support/go.ts";
import { tempDir } from "../../../support/process.ts";
import { open, withEnv } from "./support.ts";

const SHELL = { allowsShell: true };
const read = (path) => readFileSync(path, "utf8");

describe("a |", () => {
  test("is text in quotes, JSON, a comment or a word", () => {
    for (const line of [
      'M A="x | y"',
      "M 'x | y'",
      'M {A: "x} | y"}',
      'M A:=["]|x"]',
      'M A="b:=[]|x"',
      "M A=x|y",
      "M a{b}|c",
      "M A=1 # x | y",
      '$_["a|b"]',
      "M |",
      "M |x",
    ])
      assert.equal(findPipe(line), undefined, line);
  });

  test("starts a command that is taken as it was typed", () => {
    for (const [line, before] of [
      ["M A=1 | a '|' # b", "M A=1 "],
      ["$x = M {A: \"|\"}|a '|' # b", '$x = M {A: "|"}'],
      ["list|a '|' # b", "list"],
    ])
      assert.deepEqual(findPipe(line), { before, command: "a '|' # b" });
    assert.deepEqual(
      statementsIn("M {\n} | tr -d [\nN").map(({ text }) => text),
      ["M {\n} | tr -d [", "N"],
    );
  });

  test("keeps its line out of the history only if the command has a credential", () => {
    const lines = [
      "M | sort -u | uniq",
      "M | curl -u ann:pw -d @- h",
      "M | curl -H 'Key: k' h",
      "M -u ann | cat",
    ];
    assert.deepEqual(lines.map(mayHoldSecret), [false, true, true, true]);
  });
});

describeGo("a pipe", () => {
  const go = sharedPeer("jobqueue");

  test("gets the reply as data, and the variable gets it too", async () => {
    using dir = tempDir();
    await using repl = await open(go.address, SHELL);
    const name = `a | b; $(touch ${dir.file("ran")}) '`;
    await repl.say(`$job = Queue.Submit Name=${JSON.stringify(name)} | cat > ${dir.file("out")}`);
    assert.equal(JSON.parse(read(dir.file("out"))).Name, name);
    await repl.say(`$job.Name |cat > ${dir.file("name")}; echo "$job" >> ${dir.file("name")}`);
    assert.equal(read(dir.file("name")), `${JSON.stringify(name)}\n\n`);
    await repl.say(`export ${dir.file("calls")}`);
    assert.equal(read(dir.file("calls")), `Queue.Submit Name:=${JSON.stringify(name)}\n`);
    assert.deepEqual(readdirSync(dir.path).sort(), ["calls", "name", "out"]);
  });

  test("is not started after a failed call, and its own failure keeps the result", async () => {
    using dir = tempDir();
    await using repl = await open(go.address, SHELL);
    assert.match(await repl.say("Queue.Submit Name=kept | exit 3"), /after \| exited with code 3/);
    assert.deepEqual([await repl.say("$_.Name"), repl.session.exitCode], ['"kept"', 5]);
    assert.match(await repl.say(`Queue.Submit | cat > ${dir.file("out")}`), /needs a name/);
    assert.equal(existsSync(dir.file("out")), false);
    assert.match(await repl.say("Queue.Submit Name=x & | cat"), /cannot run in the background/);
    assert.match(await repl.say("Queue.Submit Name=x |"), /nothing follows/);
  });

  test("takes no background result, and its reader may leave early", async () => {
    using dir = tempDir();
    await using repl = await open(go.address, SHELL);
    await repl.say(`$big = "${"x".repeat(500_000)}"`);
    assert.equal(await repl.say("$big | true"), "");
    await repl.say("Queue.Drain 0s &");
    assert.match(await repl.say(`wait | cat > ${dir.file("out")}`), /^\[1\] Queue.Drain \d/);
  });

  test("runs in a script only if that is allowed", async () => {
    const input = "Queue.Submit Name=piped | tr a-z A-Z\nQueue.List\n";
    const refused = await rpc("repl", go.address, { input });
    assert.match(refused.stderr, /--allow-shell/);
    assert.deepEqual([refused.code, refused.stdout.includes("piped")], [2, false]);
    assert.match((await rpc("repl", go.address, "--allow-shell", { input })).stdout, /"NAME":"PIPED"/);
  });
});

describe("the pager", () => {
  const terminal = { lendTerminal: () => () => {}, rows: () => 10 };

  test("gets a result whole, and when it is on, whatever is tall", async () => {
    using dir = tempDir();
    using _ = withEnv({ RPC_PAGER: "", PAGER: `cat > ${dir.file("paged")}` });
    await using repl = await open(undefined, SHELL, terminal);
    const numbers = Array.from({ length: 500 }, (_, index) => index);
    assert.match(await repl.say(JSON.stringify(numbers)), /folded of 500 elements: page/);
    await repl.say(`$all = ${JSON.stringify(numbers)}`);
    await repl.say("page $all");
    assert.deepEqual(JSON.parse(read(dir.file("paged"))), numbers);
    await repl.say("pager on");
    assert.deepEqual([await repl.say("[1]"), await repl.say("help")], ["[1]", ""]);
    assert.match(read(dir.file("paged")), /^quit/m);
  });

  test("that fails leaves the result on the screen", async () => {
    using _ = withEnv({ RPC_PAGER: "exit 9" });
    await using repl = await open(undefined, SHELL, terminal);
    await repl.say("Arith.Multiply A=7 B=8");
    assert.match(await repl.say("page"), /exited with code 9.*\n56$/);
  });
});

describeGo("edit", () => {
  /** A fresh queue, and an editor that notes what it was given and then runs a script on the file, `$1`. */
  async function editing() {
    const [dir, go] = [tempDir(), await startPeer("jobqueue")];
    const env = withEnv({ VISUAL: `sh ${dir.file("editor")}`, EDITOR: "false", TMPDIR: dir.path });
    const repl = await open(go.address, { isInteractive: true });
    await repl.session.preloadMethods();
    return {
      ...repl,
      edit(line, script) {
        writeFileSync(dir.file("editor"), `cp "$1" ${dir.file("opened")}\n${script}\n`);
        return repl.say(line);
      },
      opened: () => read(dir.file("opened")),
      kept: () => readdirSync(dir.path).filter((name) => name.startsWith("rpc-edit")),
      total: async () => (await repl.session.client.call("Queue.List", {})).Total,
      async [Symbol.asyncDispose]() {
        await repl.session.close();
        await go.stop();
        env[Symbol.dispose]();
        dir[Symbol.dispose]();
      },
    };
  }
  const write = (text) => `echo '${text}' > "$1"`;

  test("opens the template, calls once with what was saved, and keeps the call", async () => {
    await using repl = await editing();
    const script = `text=$(sed 's/"Name": ""/"Name": "a | b"/' "$1"); echo "$text" > "$1"`;
    assert.match(await repl.edit("$job = edit Queue.Submit", script), /\{"ID":1,"Name":"a \| b"/);
    assert.match(repl.opened(), /"Retry": \{\n +"Max": 0,[\s\S]*\/\/ type main.Spec struct/);
    assert.deepEqual([await repl.say("$job.ID"), await repl.total(), repl.kept()], ["1", 1, []]);
    assert.match(await repl.say(repl.session.history.entries.at(-1)), /"ID":2,"Name":"a \| b"/);
  });

  test("sends nothing if the user backs out or the editor fails", async () => {
    await using repl = await editing();
    await repl.say("Queue.Submit Name=first");
    for (const [line, script, message] of [
      ["edit", "", /not saved/],
      ["edit", ': > "$1"', /empty/],
      ["edit", write("// nothing"), /empty/],
      ["edit", 'rm "$1"', /not saved/],
      ["edit", "exit 1", /exited with code 1, so nothing was sent/],
      ["edit Queue.List", 'touch "$1"', /the template, unchanged/],
    ])
      assert.match(await repl.edit(line, script), message);
    assert.deepEqual([await repl.total(), repl.kept()], [1, []]);
  });

  test("loses nothing that was saved", async () => {
    await using repl = await editing();
    const failed = await repl.edit("edit Queue.Submit", `${write('{Name: "one"}')}; exit 1`);
    assert.match(read(/kept in (.*)/.exec(failed)[1]), /one/);
    assert.match(await repl.edit("edit", write('{Name: "two",,}')), /bad JSON at line 1[\s\S]*kept in/);
    assert.match(repl.opened(), /one/);
    await repl.edit("edit Queue.Submit", ': > "$1"');
    assert.match(await repl.edit("edit", write('{Nmae: "three"}')), /Nmae[\s\S]*kept in/);
    assert.match(repl.opened(), /two/);
    assert.equal(await repl.total(), 0);
    await repl.edit("edit", write('{Name: "four"}'));
    assert.deepEqual([await repl.total(), repl.kept()], [1, []]);
  });

  test("opens the last call with its types, and a private one stays private", async () => {
    await using repl = await editing();
    await repl.say(" Queue.Submit Name=123 Payload:text=hi TTL=1s");
    assert.match(await repl.edit("edit", 'touch "$1"'), /"ID":2,"Name":"123","Priority":0,"TTL":1000000000/);
    assert.match(repl.opened(), /"\$bytes": "aGk="/);
    assert.doesNotMatch([...repl.session.history.entries, ...repl.session.transcript.lines()].join(), /123/);
  });
});
