import assert from "node:assert/strict";
import { test } from "node:test";
import { rpc } from "../../../support/command.ts";
import { describeGo, peerPath } from "../../../support/go.ts";
import { SEED } from "../../../support/oracle.ts";
import { start, tempDir } from "../../../support/process.ts";
import { placeOf, startProxy, startServe } from "../../../support/services.ts";

const VALUES = process.env.TEST_VALUES ?? "1";

describeGo("a recording of types from the standard library and real modules", () => {
  for (const [protocol, scheme] of [
    ["gob", "tcp"],
    ["jsonrpc", "jsonrpc"],
    ["msgpack", "msgpack"],
    ["msgpack2", "msgpack"],
    ["rpcx", "rpcx"],
  ]) {
    test(`on ${protocol}, Go can tell neither the stand-in nor the replay from the real thing`, async () => {
      using dir = tempDir();
      const file = dir.file("calls.jsonl");
      await using oracle = start([
        peerPath("realtypes"),
        "-protocol",
        protocol,
        "-seed",
        `${SEED}`,
        "-values",
        VALUES,
      ]);
      let linesRead = 0;
      const ask = async (command) => {
        if (command) oracle.child.stdin.write(`${command}\n`);
        return JSON.parse((await oracle.lines(++linesRead)).at(-1));
      };
      const { address, cases } = await ask();
      assert.ok(new Set(cases.map(({ method }) => method)).size >= 350);
      const same = { calls: cases.length, differences: [] };
      const target = `${scheme}://${address}`;

      await using proxy = await startProxy(target, "--record", file);
      assert.deepEqual(await ask(`repeat ${placeOf(proxy.address)}`), same, "replies through the proxy");
      assert.deepEqual(await ask("arrivals"), same, "arguments through the proxy");
      const { stdout, stderr } = await proxy.finish();
      assert.equal(stdout.split("\n").length - 1, cases.length, stderr);

      await using standIn = await startServe(file, "--quiet");
      assert.deepEqual(await ask(`repeat ${placeOf(standIn.address)}`), same, "replies from the recording");

      const replayed = await rpc("batch", target, file);
      const failures = replayed.stdout.split("\n").filter((line) => line && JSON.parse(line).code);
      assert.deepEqual(
        failures.map((line) => `${JSON.parse(line).method}: ${JSON.parse(line).error}`),
        [],
      );
      assert.deepEqual([replayed.code, replayed.stderr], [0, ""]);
      assert.deepEqual(await ask("arrivals"), same, "arguments from the recording");
    });
  }
});
