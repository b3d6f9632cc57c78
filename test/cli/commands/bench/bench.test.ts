import assert from "node:assert/strict";
import { test } from "node:test";
import { rpc, succeeds } from "../../../support/command.ts";
import { describeGo, sharedPeer } from "../../../support/go.ts";
import { withEnoughTime } from "../../../support/process.ts";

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
    // Each call outlasts the duration, which has to be long enough for all four to begin.
    await withEnoughTime(100, async (ms) => {
      const { ok } = await bench(
        "Test.Sleep",
        `Ms=${2 * ms}`,
        `Key=d${ms}`,
        "--duration",
        `${ms}ms`,
        "-c",
        "4",
      );
      const begun = Number(await succeeds("call", go.address, "Test.Peek", `Key=d${ms}`));
      assert.equal(ok, begun);
      assert.ok(begun <= 4, `${begun} calls began`);
      return begun === 4;
    });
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
