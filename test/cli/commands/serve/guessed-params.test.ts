import assert from "node:assert/strict";
import { test } from "node:test";
import { succeeds } from "../../../support/command.ts";
import { tempDir, until } from "../../../support/process.ts";
import { startServe } from "../../../support/services.ts";

test("the log names the declaration that a handler lacks", async () => {
  using dir = tempDir({ "inc.mjs": "export const inc = (n) => n + 1;" });
  await using served = await startServe(dir.file("inc.mjs"), "--listen", "jsonrpc2://:0");
  assert.equal(await succeeds("call", (await served.lines(2))[1], "inc", "[5]"), "6");
  await until(() => /inc.*method\(\{ params/.test(served.output().stderr));
});
