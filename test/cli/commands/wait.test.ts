import assert from "node:assert/strict";
import { test } from "node:test";
import { fails, rpc, startRpc, succeeds } from "../../support/command.ts";
import { describeGo, startPeer } from "../../support/go.ts";
import { until, withEnoughTime } from "../../support/process.ts";
import { freePort, rawServer } from "../../support/servers.ts";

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
    const never = ["wait", go.address, "Test.Peek", "Key=k", "--expect", "0"];
    const { code, stdout, stderr } = await withEnoughTime(300, async (ms) => {
      const result = await rpc(...never, "--timeout", `${ms}ms`);
      return /expected 0/.test(result.stderr) && result;
    });
    assert.deepEqual([code, stdout], [4, ""]);
    assert.match(stderr, /timed out[\s\S]*expected 0, got 3/);
    await fails(2, /no such field/, "wait", go.address, "Test.Peek", "Typo=k");
  });

  test("an open port is not enough", async () => {
    await using silent = await rawServer(() => {});
    for (const scheme of ["tcp", "jsonrpc"])
      await fails(4, /timed out/, "wait", `${scheme}://${silent.address}`, "--timeout", "300ms");
  });
});
