// biome-ignore-all lint/suspicious/noTemplateCurlyInString: it is the syntax under test

import assert from "node:assert/strict";
import { test } from "node:test";
import { fails, rpc, shellWithRpc, startRpc } from "../../support/command.ts";
import { describeGo, sharedPeer } from "../../support/go.ts";
import { describeWith, until } from "../../support/process.ts";
import { UNTIL_WOKEN, wakeUp } from "../../support/servers.ts";
import { jsonLines } from "../../support/services.ts";
import { openTerminal } from "../../support/terminal.ts";

const REFUSED = Symbol("refused");

/** Each line, with what Go then gets as its text. The other lines are there for what they set. */
const SCRIPT = [
  ["$j = Arith.Divide A=17 B=5"],
  ["Types.Text job:${j.Quo}/${_.Rem}", "job:3/2"],
  ["Types.Text ${j.Quo}", "3"],
  ['Types.Text "job:$j.Quo ${j.Quo}"', "job:$j.Quo ${j.Quo}"],
  ["Types.Text pa$word", "pa$word"],
  ['Types.Text "--dry-run"', "--dry-run"],
  ["Types.Text -5m", "-5m"],
  ...["job:$j.Quo", "job:${j.Quo", "job:${k.Quo}", "job:${j}", "job:$_", "M.$j.Quo=1", "M[${j.Quo}]=1"].map(
    (word) => [`Types.Text ${word}`, REFUSED],
  ),
  ...["--dry-run", "--help", "-v", "-help", "--retry=5", "--"].map((word) => [`Types.Text ${word}`, REFUSED]),
  ...["Arith.Divide B=0", "Arith.Divide {A: oops}", "Arith.Divide Z=1", "", "Arith.Divide A=\xe9"].flatMap(
    (failing) => [
      ["$j = Arith.Divide A=17 B=5"],
      [`$j = ${failing}`],
      ["Types.Text last:${_.Quo}", REFUSED],
      ["Types.Text job:${j.Quo}", REFUSED],
      ["Types.Text job:$j.Quo", REFUSED],
    ],
  ),
  ["$j = Types.Text a", "a"],
  ["$j = Types.Text ${j}b", "ab"],
];
const input = Buffer.from(SCRIPT.map(([line]) => `${line}\n`).join(""), "latin1");

describeGo("no line runs with a stale value, a flag or a variable's name", () => {
  const go = sharedPeer("netrpc");

  for (const concurrency of ["1", "8"]) {
    test(`in a batch, with -c ${concurrency}`, async () => {
      const outputs = jsonLines((await rpc("batch", go.address, "-c", concurrency, { input })).stdout);
      for (const [index, [line, expected]] of SCRIPT.entries()) {
        const { outcome, method, result } = outputs[index];
        if (expected)
          assert.equal(outcome === "not run" && method === null ? REFUSED : result, expected, line);
      }
    });
  }

  test("in a piped REPL", async () => {
    const { stdout } = await rpc("repl", go.address, { input });
    assert.deepEqual(
      jsonLines(stdout).filter((result) => typeof result === "string"),
      SCRIPT.map(([, expected]) => expected).filter((expected) => typeof expected === "string"),
    );
  });

  test("a background call's variable waits for it, and a later value stays", async () => {
    const lines = [
      "$a = Types.Text old",
      `$a = Test.Sleep Ms=${UNTIL_WOKEN} Key=new &`,
      "Types.Text stale:${_}",
      "Types.Text stale:${a}",
      `$b = Test.Sleep Ms=${UNTIL_WOKEN} Key=late &`,
      "$b = Types.Text kept",
      "wait",
      "Types.Text ${a},${b}",
    ];
    await using repl = startRpc("repl", go.address, { input: lines.join("\n") });
    await until(() => repl.output().stdout.includes("kept"));
    for (const key of ["new", "late"]) await rpc("call", go.address, "Test.Count", `Key=${wakeUp(key)}`);
    const { stdout, stderr } = await repl.result;
    assert.deepEqual(jsonLines(stdout).sort(), ["kept", "late", "new", "new,kept", "old"]);
    assert.match(stderr, /\$a is not set yet.*\n.*put wait before/);
  });

  test("a command's words follow the same rules", async () => {
    using shell = shellWithRpc({
      lines: `$at = "${go.address}"\nconnect $at\nconnect \${at}\n$n = Types.Text hi\nsave \${n}.json\n`,
    });
    const { stdout, stderr } = await shell.run("rpc repl < lines; cat hi.json");
    assert.equal(stdout, '"hi"\n"hi"\n');
    assert.match(stderr, /\$at is not filled in here/);
  });

  test("words that an exported session may hold as text still run", async () => {
    const texts = ["US$5", "job:$j.ID", "x${HOME}/bin", "-rf"];
    const { code, stdout, stderr } = await rpc("batch", go.address, {
      input: texts.map((text) => `Types.Text ${text}\n`).join(""),
    });
    assert.deepEqual([code, jsonLines(stdout).map(({ result }) => result)], [0, texts]);
    assert.match(stderr, /line 3: \$\{HOME\} names no variable, so it is sent as text/);
  });

  test("stdin that is not read gets a note, and stays whole", async () => {
    using shell = shellWithRpc({ json: '{"A":2,"B":3}\n', hosts: "a\nb\n" });
    const call = `rpc call ${go.address} Arith.Multiply`;
    for (const script of [`cat json | { ${call}; ${call} -; }`, `{ ${call}; ${call} -; } < json`]) {
      const { stdout, stderr } = await shell.run(script);
      assert.equal(stdout, "0\n6\n");
      assert.match(stderr, /^stdin was not read.* put - after the method\n$/);
    }
    const { stdout, stderr } = await shell.run(
      `while read -r host; do ${call}; done < hosts; ${call} < /dev/null`,
    );
    assert.deepEqual([stdout, stderr], ["0\n0\n0\n", ""]);
  });

  test("rpc wait does not wait for the demo", () => fails(2, /no address was given/, "wait"));
});

describeWith(["tmux"], "$_ after a failure, on a terminal", () => {
  test("is refused in a paste, and is the last result shown when typed", async () => {
    using terminal = openTerminal(100, 30);
    terminal.press("rpc", "Enter");
    await terminal.shows(/connected$/);
    terminal.paste("Arith.Multiply A=2 B=3\nArith.Divide\nArith.Multiply A=$_ B=7");
    terminal.press("Enter");
    await terminal.shows(/divide by zero[\s\S]*\$_ is not set: the line that was to set it failed/);
    terminal.press("Arith.Multiply A=$_ B=100", "Enter");
    await terminal.shows(/\n600 /);
  });
});
