import assert from "node:assert/strict";
import { test } from "node:test";
import { fails, rpc, succeeds } from "../../../support/command.ts";
import { describeGo, peerPath } from "../../../support/go.ts";
import { run, tempDir } from "../../../support/process.ts";
import { jsonLines } from "../../../support/services.ts";

describeGo("rpc decode", () => {
  test("reads any stream, and says where a bad one ends", async () => {
    const { bytes } = await run([peerPath("gobcheck"), "write", "5", "40"]);
    using dir = tempDir({ "data.gob": bytes });
    assert.equal(jsonLines(await succeeds("decode", dir.file("data.gob"))).length, 40);
    assert.match(
      await succeeds("decode", "-", "--types", { input: bytes }),
      /type List struct \{\n\tValue any\n\tNext {2}List\n\}/,
    );
    assert.equal(jsonLines(await succeeds("decode", { input: Buffer.concat([bytes, bytes]) })).length, 80);
    const cut = await rpc("decode", { input: bytes.subarray(0, -1) });
    assert.deepEqual([cut.code, jsonLines(cut.stdout).length], [2, 39]);
    assert.match(cut.stderr, /ends in the middle of value 40/);
    await fails(2, /is it gob/, "decode", { input: "plain text ".repeat(50) });
  });
});
