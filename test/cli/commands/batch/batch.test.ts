import assert from "node:assert/strict";
import { readFileSync, symlinkSync } from "node:fs";
import { test } from "node:test";
import { dial } from "../../../../lib/mod.ts";
import { fails, rpc, startRpc, succeeds } from "../../../support/command.ts";
import { describeGo, sharedPeer } from "../../../support/go.ts";
import { tempDir, until } from "../../../support/process.ts";
import { UNTIL_WOKEN, wakeUp } from "../../../support/servers.ts";
import { jsonLines } from "../../../support/services.ts";

describeGo("rpc batch", () => {
  const go = sharedPeer("netrpc");
  const batch = async (lines, ...flags) => {
    const { code, stdout, stderr } = await rpc("batch", `tcp://${go.address}`, "-", ...flags, {
      input: lines.join("\n"),
    });
    return { code, stderr, results: jsonLines(stdout) };
  };

  test("results keep the input's order, over one connection", async () => {
    await using control = await dial(`tcp://${go.address}`);
    const lines = [
      "Test.Connections",
      `Test.Sleep Ms=${UNTIL_WOKEN} Key=slow`,
      '{"method":"Test.Sleep","args":{"Key":"quick"},"id":7}',
      "Test.Connections",
    ];
    const input = lines.join("\n");
    await using running = startRpc("batch", `tcp://${go.address}`, "-", "-c", "4", { input });
    await until(() => control.call("Test.Peek", { Key: "quick" }));
    await control.call("Test.Count", { Key: wakeUp("slow") });
    const { code, stdout } = await running.result;
    const results = jsonLines(stdout);
    assert.equal(code, 0);
    assert.deepEqual(results.slice(1, 3), [
      { line: 2, method: "Test.Sleep", result: "slow" },
      { line: 3, method: "Test.Sleep", id: 7, result: "quick" },
    ]);
    assert.equal(results[0].result, results[3].result);
  });

  test("it goes on after failures, numbers bad lines, and writes a JUnit report", async () => {
    using dir = tempDir();
    const lines = [
      "# comment",
      '{"method":"Arith.Multiply","args":{"A":2,"B":3},"expect":7}',
      "{oops",
      '{"method":"Arith.Multiply","arg":{}}',
      '{"method":"Test.Fail","args":{"Text":"<&\\u0000>"}}',
      '{"method":"Arith.Divide","expectError":"zero"}',
      "$q = Arith.Divide A=9 B=2",
      "Arith.Multiply A=$q.Quo B=2",
    ];
    const { code, results } = await batch(lines, "--junit", dir.file("r.xml"), "-c", "8");
    assert.equal(code, 5);
    assert.deepEqual(
      results.map(({ line, code }) => `${line} ${code}`),
      ["2 expectation", "3 input", "4 input", "5 remote", "6 remote", "7 undefined", "8 undefined"],
    );
    assert.match(results[1].error, /^line 3: bad JSON at column 6/);
    assert.deepEqual([results[4].expected, results[6].result], [true, 8]);
    const xml = readFileSync(dir.file("r.xml"), "utf8");
    assert.match(
      xml,
      /<testsuite name="stdin" tests="7" failures="2" errors="2"[\s\S]*message="&#60;&#38;\\u0000&#62;"[\s\S]*<\/testsuites>\n$/,
    );
  });

  test("a run that is cut short leaves a report that says so, and never overwrites its input", async () => {
    using dir = tempDir({ calls: "Arith.Multiply\nTest.Sleep Ms=60000\n" });
    await using running = startRpc("batch", go.address, dir.file("calls"), "--junit", dir.file("r.xml"));
    await running.lines(1);
    process.kill(running.child.pid, "SIGTERM");
    assert.equal((await running.result).code, 130);
    assert.match(
      readFileSync(dir.file("r.xml"), "utf8"),
      /the run ended early"\/><\/testcase>\n<\/testsuite>/,
    );
    symlinkSync(dir.file("calls"), dir.file("link"));
    await fails(2, /would overwrite/, "batch", go.address, dir.file("link"), "--junit", dir.file("calls"));
  });

  test("--fail-fast starts nothing more", async () => {
    const { code, results } = await batch(["Arith.Divide", "Test.Count Key=fast"], "--fail-fast");
    assert.deepEqual(
      [code, results.length, await succeeds("call", go.address, "Test.Peek", "Key=fast")],
      [1, 1, "0"],
    );
  });

  test("after a lost connection it says which outcomes are unknown, and resends nothing", async () => {
    const { code, results, stderr } = await batch(["Test.Drop Key=lost", "Test.Peek Key=lost"]);
    assert.deepEqual([code, results[0].outcome, results[1].result], [3, "unknown", 1]);
    assert.match(stderr, /unknown for line 1/);
  });

  test("a result is written while the input is still open", async () => {
    await using running = startRpc("batch", go.address, "-");
    running.child.stdin.write("Arith.Multiply A=2 B=2\n");
    assert.equal(JSON.parse(await running.lines(1)).result, 4);
    running.child.stdin.end("Arith.Multiply A=3 B=3\n".repeat(20_000));
    assert.equal(jsonLines((await running.result).stdout).length, 20_001);
  });
});
