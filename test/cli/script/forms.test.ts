// Every form of a statement, against every command that reads statements.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { buildCommand } from "../../../cli/app/command-line.ts";
import { COMMANDS } from "../../../cli/dispatch/command-table.ts";
import { indexOfCommand } from "../../../cli/dispatch/parse-flags.ts";
import { dial } from "../../../lib/mod.ts";
import { fails, rpc, succeeds } from "../../support/command.ts";
import { describeGo, sharedPeer } from "../../support/go.ts";
import { tempDir } from "../../support/process.ts";
import { UNTIL_WOKEN, wakeUp } from "../../support/servers.ts";
import { jsonLines } from "../../support/services.ts";
import { runScript, SCRIPT_COMMANDS } from "./support.ts";

const COUNT = "Test.Count Key=KEY";

/**
 * A script with its exit code, its results, and how often it runs `Test.Count`. A load test of one call does the same,
 * unless the row says that it is refused. `said` is in the output of every command that runs it.
 */
const FORMS = {
  items: { script: `${COUNT} --expect 1` },
  "a false check": { script: `${COUNT} --expect 2`, code: 5 },
  "a JSON call": { script: '{"method":"Test.Count","args":{"Key":"KEY"},"expect":1}' },
  "a JSON call with a false check": {
    script: '{"method":"Test.Count","args":{"Key":"KEY"},"expect":2}',
    code: 5,
  },
  "a JSON call with a misspelt key": {
    script: '{"methd":"Test.Count","expect":1}',
    code: 2,
    runs: 0,
    results: [],
    said: /did you mean method/,
  },
  "an array of calls": { script: '[\n  {"method":"Test.Count","args":{"Key":"KEY"},"expect":2}\n]', code: 5 },
  "a backslash": { script: "Test.Count \\\n  Key=KEY \\\n  --expect 2", code: 5 },
  "JSON over two lines": { script: 'Test.Count {"Key":\n"KEY"} # a comment' },
  "JSON that touches its method": { script: 'Test.Count{"Key":"KEY"}' },
  "a flag before the method": { script: `--timeout 1m ${COUNT}` },
  "\\call": { script: `\\call ${COUNT}` },
  "--select": { script: "Arith.Divide A=17 B=5 --select Rem --expect 2", runs: 0, results: [2] },
  "--select of nothing": {
    script: "Arith.Divide A=17 B=5 --select Nope",
    code: 5,
    runs: 0,
    results: [],
    said: /--select: /,
  },
  "--type": { script: `${COUNT} --type 'struct{Key int}'`, code: 2, runs: 0, results: [] },
  "--timeout": {
    script: `Test.Sleep Ms=${UNTIL_WOKEN} Key=never --timeout=50ms`,
    code: 4,
    runs: 0,
    results: [],
    said: /after 50 ms/,
  },
  "--oneway, which gob lacks": { script: `${COUNT} --oneway`, code: 2, runs: 0, results: [] },
  "--meta, which gob lacks": { script: `${COUNT} --meta a=b`, code: 2, runs: 0, results: [] },
  "a flag of no line": { script: `${COUNT} --retry 2 --expect 1`, code: 2, runs: 0, results: [] },
  "a misspelt method": {
    script: "Test.Cuont",
    code: 1,
    runs: 0,
    results: [],
    said: /did you mean Test\.Count/,
  },
  "--until": { script: `${COUNT} --until 1m --expect 3`, runs: 3, results: [3], isNoLoad: true },
  "--all with one server": { script: `${COUNT} --all`, code: 2, runs: 0, results: [] },
  "a value in a variable": { script: '$key = "KEY"\nTest.Count Key=$key', isNoLoad: true },
  "a result in a variable": {
    script: `$n = ${COUNT}\nArith.Multiply A=$n B=7`,
    results: [1, 7],
    isNoLoad: true,
  },
  "a check of a variable": {
    script: "$n = 3\n$n --expect 4",
    code: 5,
    runs: 0,
    results: [3],
    isNoLoad: true,
  },
  "& and \\wait": {
    script: `$a = Test.Sleep Ms=${UNTIL_WOKEN} Key=KEY &\nTest.Count Key=${wakeUp("KEY")}\n\\wait\n$a`,
    results: [1, "KEY", "KEY"],
    isNoLoad: true,
  },
  "\\sleep": { script: `\\sleep 1ms\nsleep 0.001\n${COUNT}`, isNoLoad: true },
  "\\sleep with no time": { script: "\\sleep soon", code: 2, runs: 0, results: [] },
  "\\receive, which gob lacks": { script: "\\receive News", code: 2, runs: 0, results: [] },
  "an unknown command": { script: "\\nope", code: 2, runs: 0, results: [] },
  "a command with a variable": { script: "$x = \\sleep 1ms", code: 2, runs: 0, results: [] },
  connect: { script: "connect OTHER\nTest.Count Key=KEY", runs: 0, isNoLoad: true },
  "a misspelt \\connect": { script: `\\conect OTHER\n${COUNT}`, code: 2, runs: 0, results: [] },
  "an item without its backslash": {
    script: "Arith.Multiply A=7\n  B=Test.Count",
    code: 2,
    runs: 0,
    results: [0],
  },
  "$_ after a background call": {
    script: "Test.Sleep Ms=50 Key=late &\nArith.Multiply A=2 B=3\n\\wait\nArith.Multiply A=$_ B=7",
    runs: 0,
    results: [42, 6, "late"],
    isNoLoad: true,
  },
  "a \\connect that fails": { script: `\\connect nope://x\n${COUNT}`, code: 2, runs: 0, results: [] },
};

describeGo("each form of a statement", () => {
  const [go, other] = [sharedPeer("netrpc", "-http"), sharedPeer("netrpc")];
  const timesRun = async (Key) => {
    await using client = await dial(go.address);
    return await client.call("Test.Peek", { Key });
  };

  for (const [index, [name, form]] of Object.entries(FORMS).entries()) {
    test(name, async () => {
      const { code = 0, runs = 1, results = [1], said = /(?:)/, isNoLoad } = form;
      const filled = (text, key) => text.replaceAll("KEY", key).replace("OTHER", other.address);
      const inScript = async (command) => {
        const key = `${command}${index}`;
        const ran = await runScript(command, filled(form.script, key), go.address);
        const expected = JSON.parse(filled(JSON.stringify(results), key));
        assert.deepEqual(
          [ran.code, ran.results.sort(), await timesRun(key)],
          [code, expected, runs],
          `${command}: ${ran.said}`,
        );
        assert.match(ran.said, said);
      };
      const inLoadTest = async () => {
        const key = `bench${index}`;
        const ran = await rpc("bench", go.address, "--mix", "@-", "-n", "1", {
          input: filled(form.script, key),
        });
        assert.deepEqual(
          [ran.code, await timesRun(key)],
          isNoLoad ? [2, 0] : [code, runs],
          ran.stdout + ran.stderr,
        );
        assert.match(ran.stdout + ran.stderr, said);
      };
      await Promise.all([...SCRIPT_COMMANDS.map(inScript), inLoadTest()]);
    });
  }

  for (const command of SCRIPT_COMMANDS) {
    test(`${command} writes a JUnit report, and stops at a failure if it is asked to`, async () => {
      using dir = tempDir();
      const script =
        "$n = 7\nArith.Multiply A=$n B=8 --expect 56\n\\sleep 1ms\nArith.Multiply --expect 1\nArith.Divide";
      const { code } = await runScript(
        command,
        script,
        go.address,
        "--junit",
        dir.file("out.xml"),
        "--fail-fast",
      );
      const report = readFileSync(dir.file("out.xml"), "utf8");
      assert.equal(code, 5);
      assert.match(report, /tests="2" failures="1" errors="0"/);
      assert.match(report, /name="Arith.Multiply \w{8}" line="4".*<failure type="expectation"/);
    });

    test(`in ${command}, --until fails as its last try did, and not as one that never ran`, async () => {
      const unmet = await runScript(command, "Arith.Multiply A=1 B=1 --until 300ms --expect 2", go.address);
      assert.equal(unmet.code, 5);
      assert.match(unmet.said, /still failing after 300 ms: the reply is not as expected/);
    });
  }

  test("a batch waits for the background call whose result a line uses, and for no other", async () => {
    const script = [
      `Test.Sleep Ms=${UNTIL_WOKEN} Key=last &`,
      "$n = Arith.Multiply A=2 B=3 &",
      "Arith.Multiply A=$n B=7",
      `Test.Count Key=${wakeUp("last")}`,
    ];
    const { code, printed } = await runScript("batch", script.join("\n"), go.address);
    assert.deepEqual(
      [code, printed.slice(0, 2).map(({ result }) => result), printed.length],
      [0, [6, 42], 4],
    );
  });

  test("a batch refuses an item that has strayed onto a line of its own", async () => {
    const { code, printed } = await runScript("batch", "Arith.Multiply A=7\n  B=8", go.address);
    assert.deepEqual([code, printed[1].error], [2, "line 2: this is not a call"]);
  });

  test("an exported session keeps its flags and its order, and says where the server changed", async () => {
    using dir = tempDir();
    const file = dir.file("session.rpc");
    const typed = `Arith.Multiply A=2 B=3 --timeout 1m &\n\\wait\nconnect ${other.address}\nTest.Count Key=exported\nexport ${file}`;
    const { stderr } = await runScript("repl", typed, go.address);
    assert.match(stderr, /the calls went to several servers/);
    assert.match(
      readFileSync(file, "utf8"),
      /^Arith.Multiply A=2 B=3 --timeout 1m &\n\\wait\n# \\connect 127/,
    );
    assert.deepEqual((await runScript("batch", "", other.address, file)).results, [6, 2]);
  });

  test("an application's own error gets no hint on the method's name", async () => {
    for (const command of SCRIPT_COMMANDS) {
      const { said } = await runScript(command, 'Test.Fail Text="order 404: not found"', go.address);
      assert.match(said, /order 404/);
      assert.doesNotMatch(said, /hint/);
    }
  });

  test("rpc wait and rpc bench take --select", async () => {
    const call = [go.address, "Arith.Divide", "A=17", "B=5", "--select", "Quo", "--expect"];
    assert.equal(await succeeds("wait", ...call, "3"), "3");
    assert.equal((await rpc("bench", ...call, "4", "-n", "1")).code, 5);
  });

  test("a timeout at an address with a scheme does not doubt the protocol", async () => {
    const call = ["Test.Sleep", `Ms=${UNTIL_WOKEN}`, "Key=never", "--timeout", "200ms", "--no-probe"];
    await fails(4, /--timeout waits longer\n$/, "call", `tcp://${other.address}`, ...call);
  });
});

describeGo("where a bare word may be a method", () => {
  const go = sharedPeer("jsonrpc2");

  test("a batch sends it, and runs no later line on the old server if that was meant as connect", async () => {
    const { code, printed } = await runScript(
      "batch",
      "connect :1\nArith.Multiply A=7 B=8",
      `jsonrpc2://${go.address}`,
    );
    assert.deepEqual(
      [code, printed[0].hint, printed[1].outcome],
      [1, "for the command, write \\connect", "not run"],
    );
  });

  for (const command of SCRIPT_COMMANDS) {
    test(`${command} takes $/name for a method, and sends a notification`, async () => {
      const script = `$/cancelRequest id=1\nTest.Count Key=${command} --oneway\nTest.Peek Key=${command} --until 1m --expect 1`;
      const { results, said } = await runScript(command, script, `jsonrpc2://${go.address}`);
      assert.match(said, /-32601/);
      assert.deepEqual(results, [1]);
    });
  }
});

describeGo("a line's --meta", () => {
  const go = sharedPeer("rpcx");

  test("is added to the connection's for that call alone", async () => {
    const script = '$user = "a b"\nExtra.Meta --meta user=$user --meta n=1\nExtra.Meta';
    const { stdout } = await rpc("repl", `rpcx://${go.address}`, "--meta", "all=yes", { input: script });
    const seen = jsonLines(stdout).map(({ all, user, n }) => [all, user, n]);
    assert.deepEqual(seen, [
      ["yes", "a b", "1"],
      ["yes", undefined, undefined],
    ]);
  });
});

test("every flag that takes a value may stand before its command", async () => {
  for (const [name, entry] of Object.entries(COMMANDS)) {
    for (const { long, required } of buildCommand(name, entry, await entry.load()).options) {
      const words = required ? [long, "list", name] : [long, name];
      assert.equal(await indexOfCommand(words), words.length - 1, words.join(" "));
    }
  }
});
