import assert from "node:assert/strict";
import { readFileSync, symlinkSync } from "node:fs";
import { describe, test } from "node:test";
import { fails, rpc, shellWithRpc, startRpc, succeeds } from "../../../support/command.ts";
import { describeGo, peerPath, sharedPeer, startPeer } from "../../../support/go.ts";
import { describeWith, run, tempDir, until } from "../../../support/process.ts";
import { freePort, rawServer } from "../../../support/servers.ts";

const parseLines = (text) =>
  text
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));

describeGo("rpc batch", () => {
  const go = sharedPeer("netrpc");
  const batch = async (lines, ...flags) => {
    const { code, stdout, stderr } = await rpc("batch", `tcp://${go.address}`, "-", ...flags, {
      input: lines.join("\n"),
    });
    return { code, stderr, results: parseLines(stdout) };
  };

  test("results keep the input's order, over one connection", async () => {
    const lines = [
      "Test.Connections",
      "Test.Sleep Ms=200 Key=slow",
      '{"method":"Test.Sleep","args":{"Key":"quick"},"id":7}',
      "Test.Connections",
    ];
    const { code, results } = await batch(lines, "-c", "4");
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
    assert.equal(parseLines((await running.result).stdout).length, 20_001);
  });
});

describeGo("rpc wait", () => {
  test("returns once the server answers, having run nothing", async () => {
    const port = `${await freePort()}`;
    await using waiting = startRpc("wait", `:${port}`, "-v");
    await until(() => waiting.output().stderr.includes("not yet"));
    await using go = await startPeer("netrpc", "-port", port, "-http");
    assert.equal((await waiting.result).code, 0);
    assert.deepEqual(
      JSON.parse(await succeeds("list", go.address, "--json")).filter(({ calls }) => calls > 0),
      [],
    );
    assert.equal(
      await succeeds("wait", go.address, "Test.Count", "Key=k", "--expect", "3", "--interval", "1ms"),
      "3",
    );
    await fails(
      4,
      /timed out[\s\S]*expected 0, got 3/,
      "wait",
      go.address,
      "Test.Peek",
      "Key=k",
      "--expect",
      "0",
      "--timeout",
      "3s",
    );
    await fails(2, /no such field/, "wait", go.address, "Test.Peek", "Typo=k");
  });

  test("an open port is not enough", async () => {
    await using silent = await rawServer(() => {});
    for (const scheme of ["tcp", "jsonrpc"])
      await fails(4, /timed out/, "wait", `${scheme}://${silent.address}`, "--timeout", "300ms");
  });
});

describeGo("rpc decode", () => {
  test("reads any stream, and says where a bad one ends", async () => {
    const { bytes } = await run([peerPath("gobcheck"), "write", "5", "40"]);
    using dir = tempDir({ "data.gob": bytes });
    assert.equal(parseLines(await succeeds("decode", dir.file("data.gob"))).length, 40);
    assert.match(
      await succeeds("decode", "-", "--types", { input: bytes }),
      /type List struct \{\n\tValue any\n\tNext {2}List\n\}/,
    );
    assert.equal(parseLines(await succeeds("decode", { input: Buffer.concat([bytes, bytes]) })).length, 80);
    const cut = await rpc("decode", { input: bytes.subarray(0, -1) });
    assert.deepEqual([cut.code, parseLines(cut.stdout).length], [2, 39]);
    assert.match(cut.stderr, /ends in the middle of value 40/);
    await fails(2, /is it gob/, "decode", { input: "plain text ".repeat(50) });
  });
});

describeGo("rpc bench", () => {
  const go = sharedPeer("netrpc");
  const bench = async (...words) => {
    const { code, stdout } = await rpc("bench", go.address, ...words, "--json");
    return { code, ...JSON.parse(stdout) };
  };

  test("runs exactly the calls that were asked for", async () => {
    const { code, calls, histogram, latencyMs } = await bench(
      "Test.Count",
      "Key=n",
      "-n",
      "500",
      "-c",
      "9",
      "--connections",
      "3",
      "--warmup",
      "20",
    );
    assert.deepEqual([code, calls, histogram.reduce((sum, bucket) => sum + bucket.calls, 0)], [0, 500, 500]);
    assert.ok(
      latencyMs.min <= latencyMs.p50 && latencyMs.p50 <= latencyMs.p99 && latencyMs.p99 <= latencyMs.max,
    );
    assert.equal(await succeeds("call", go.address, "Test.Peek", "Key=n"), "520");
  });

  test("a duration drains its calls in flight", async () => {
    const { ok } = await bench("Test.Sleep", "Ms=1000", "Key=d", "--duration", "500ms", "-c", "4");
    assert.deepEqual([ok, await succeeds("call", go.address, "Test.Peek", "Key=d")], [4, "4"]);
  });

  test("at a rate, waiting for a free lane counts as latency", async () => {
    const { latencyMs } = await bench("Test.Sleep", "Ms=50", "-n", "10", "-c", "1", "--rate", "1000");
    assert.ok(latencyMs.max >= 480, `${latencyMs.max}`);
    assert.ok((await bench("Arith.Multiply", "-n", "2", "--rate", "10")).callsPerSecond <= 10);
  });

  test("failures are counted by kind and set the exit code", async () => {
    const { code, errors } = await bench("Arith.Divide", "-n", "5");
    assert.deepEqual([code, errors], [1, [{ code: "remote", error: "divide by zero", calls: 5 }]]);
    assert.match(
      await succeeds("bench", "Arith.Multiply", "-n", "50"),
      /throughput[\s\S]*p99[\s\S]*Histogram/,
    );
  });
});

describe("completions", () => {
  test("bash", async () => {
    using shell = shellWithRpc();
    const complete = async (line) =>
      (
        await shell.run(
          `source <(rpc completions bash); COMP_LINE='${line}'; COMP_POINT=${line.length}; _rpc; echo "\${COMPREPLY[*]}"`,
        )
      ).stdout;
    assert.deepEqual(
      await Promise.all(["rpc de", "rpc call --dry", "rpc call -o ", "rpc call -v Arith."].map(complete)),
      [
        "describe detect decode\n",
        "--dry-run\n",
        "json pretty table lines\n",
        "Arith.Divide Arith.Multiply\n",
      ],
    );
    await fails(2, /bash, zsh or fish/, "completions", "csh");
  });
});

describeWith(["go", "zsh", "fish"], "completions from a server", () => {
  const go = sharedPeer("netrpc", "-http");

  test("zsh and fish", async () => {
    using shell = shellWithRpc();
    const zsh = `compdef() {}; compadd() { print -l \${(P)2} }; source <(rpc completions zsh); words=(rpc call ${go.address} Arith.M); CURRENT=4; _rpc`;
    assert.equal((await shell.run(zsh, "zsh")).stdout, "Arith.Multiply\n");
    assert.equal(
      (await shell.run(`rpc completions fish | source; complete -C 'rpc call ${go.address} Arith.M'`, "fish"))
        .stdout,
      "Arith.Multiply\n",
    );
  });
});
