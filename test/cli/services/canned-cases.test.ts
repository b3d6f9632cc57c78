import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { fails } from "../../support/command.ts";
import { describeGo, PEERS, peerPath } from "../../support/go.ts";
import { run, tempDir } from "../../support/process.ts";
import { placeOf, startServe } from "../../support/services.ts";

const SHOP = ["--go", join(PEERS, "shop")];
const cannedFor = (pattern) =>
  tempDir({
    "replies.json": `{"Shop.Get": {"$cases": [{"$args": ${pattern}, "$error": "first"}, {"$error": "other"}]}}`,
  });

describeGo("a canned case matches as --expect does", () => {
  for (const [pattern, scheme, flags] of [
    ['{"ID": {"$gt": 5}}', "tcp", []],
    ['{"order_id": {"$gt": 5}, "Password": "hunter2"}', "tcp", SHOP],
    ['{"ID": {"$gt": 5}, "password": {"$regex": "^hunter"}}', "jsonrpc", SHOP],
  ])
    test(`${pattern} on ${scheme}`, async () => {
      using dir = cannedFor(pattern);
      await using served = await startServe(dir.file("replies.json"), ...flags, "--listen", `${scheme}://:0`);
      const address = placeOf((await served.lines(2))[1]);
      const { stdout } = await run([
        peerPath("shop"),
        "-dial",
        address,
        ...(scheme === "tcp" ? [] : ["-json"]),
      ]);
      assert.deepEqual(stdout.split("\n").slice(0, 2), ['"first"', '"other"']);
    });

  test("a misspelt operator or field is refused at the start", async () => {
    using operator = cannedFor('{"ID": {"$gtee": 5}}');
    await fails(2, /\$args: unknown operator \$gtee at ID/, "serve", operator.file("replies.json"));
    using field = cannedFor('{"Limt": {"$gt": 5}}');
    await fails(2, /\$args: Limt: no such field/, "serve", field.file("replies.json"), ...SHOP);
  });
});
