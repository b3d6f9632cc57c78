// Each threshold passes against a sound Go server, and exits 5 once that server is worse in one way.
import assert from "node:assert/strict";
import { test } from "node:test";
import { dial } from "../../../../lib/mod.ts";
import { rpc, startRpc } from "../../../support/command.ts";
import { describeGo, startPeer } from "../../../support/go.ts";
import { until, withEnoughTime } from "../../../support/process.ts";

const callsAt = async (address) => {
  await using client = await dial(address);
  return await client.call("Job.Calls", 0);
};

async function bench(flags, change = "") {
  await using go = await startPeer("moody", ...change.split(" "));
  const { code, stdout, stderr } = await rpc(
    "bench",
    go.address,
    "Job.Run",
    "0",
    "--json",
    ...flags.split(" "),
  );
  const received = change.includes("exit") ? undefined : await callsAt(go.address);
  return { code, stderr, report: JSON.parse(stdout), received };
}

/** The flags, the change, and what stderr then says. `{T}` is a time that is raised until the sound server keeps to it. */
const CASES = {
  "2% of the calls are slow": ["-n 100 --max-p99 {T}ms", "-fault slow -every 50 -delay {2T}ms", /p99 is/],
  "calls are slow only after the warm-up": [
    "-n 10 --warmup 2000 --max-p99 {T}ms",
    "-fault slow -after 2000 -delay {2T}ms",
    /p99 is/,
  ],
  "the last calls outlast the duration": [
    "--duration {T}ms --rate 50 --max-p99 {T}ms",
    "-fault slow -after 5 -delay {2T}ms",
    /p99 is/,
  ],
  "it stands still until after the end": [
    "--duration {2T}ms --rate 1000 -c 1 --max-p99 {T}ms",
    "-fault slow -after 120 -delay {3T}ms",
    /p99 is/,
  ],
  "calls time out below the limit": [
    "-n 100 --timeout {T}ms --max-p99 1h --max-errors 10%",
    "-fault silent -every 20",
    / of 100 calls had no answer in time/,
  ],
  "it dies, so that calls fail quickly": [
    "-n 100 -c 1 --max-p99 1h --max-errors 100%",
    "-fault exit -after 50",
    /50 of 100 calls had no answer/,
  ],
  "2% of the calls fail": ["-n 100 --max-errors 1%", "-fault error -every 50", /2 of 100 calls failed/],
  "2% of the replies are wrong": [
    "-n 100 --expect 1 --max-errors 1%",
    "-fault wrong -every 50",
    /2 of 100 calls failed/,
  ],
  "2% of the calls hang": [
    "-n 100 --timeout {T}ms --max-errors 1%",
    "-fault silent -every 50",
    / of 100 calls failed/,
  ],
  "a hung call keeps the rest from starting": [
    "--duration {T}ms --rate 1000 -c 1 --timeout {2T}ms --max-errors 10%",
    "-fault silent -after 50",
    /failed or never started/,
  ],
  "every call is slow": ["-n 20 -c 1 --min-rate 25", "-fault slow -delay 45ms", /the rate is/],
  "it answers nothing": [
    "-n 200 --min-rate 25 --max-errors 100%",
    "-fault exit",
    /the rate is 0 answered calls/,
  ],
};

describeGo("a threshold of rpc bench", () => {
  for (const [name, [flags, change, message]] of Object.entries(CASES)) {
    test(`is missed when ${name}`, async () => {
      const timed = (text, ms) => text.replace(/\{(\d?)T\}/g, (_, factor) => ms * (factor || 1));
      const ms = await withEnoughTime(200, async (ms) => (await bench(timed(flags, ms))).code === 0 && ms);
      const { code, stderr, report } = await bench(timed(flags, ms), timed(change, ms));
      assert.match(stderr, message);
      assert.deepEqual([code, report.thresholds.filter(({ met }) => !met).length], [5, 1]);
    });
  }

  test("counts every call that was due, with its wait, and sends none of the late ones", async () => {
    const { report, received } = await bench("--duration 300ms --rate 1000 -c 2", "-fault slow -delay 600ms");
    assert.deepEqual([report.calls, report.notStarted, received], [2, 298, 2]);
    assert.equal(
      report.histogram.reduce((sum, { calls }) => sum + calls, 0),
      300,
    );
    assert.ok(report.latencyMs.min >= 300 && report.latencyMs.p50 >= 450, JSON.stringify(report.latencyMs));
  });

  test("is not met by an interrupted run", async () => {
    await using go = await startPeer("moody");
    await using running = startRpc(
      "bench",
      go.address,
      ..."Job.Run 0 --json --duration 50s --rate 100 --max-p99 1h".split(" "),
    );
    await until(() => callsAt(go.address));
    process.kill(running.child.pid, "SIGINT");
    const { code, stdout } = await running.result;
    assert.deepEqual([code, JSON.parse(stdout).thresholds[0].met], [130, false]);
  });

  test("comes with a note on the rows and the lines that no call reached", async () => {
    await using go = await startPeer("moody");
    const mix = ["--mix", "99 Job.Run $row", "--mix", "Job.Calls 0"];
    const { stderr } = await rpc("bench", go.address, ...mix, "--data", "-", "-n", "2", {
      input: "1\n2\n3\n4\n5\n",
    });
    assert.equal(
      stderr,
      "--mix number 1 did not reach 3 of the 5 rows, from line 3 of stdin on\n--mix number 2 was never called\n",
    );
  });
});
