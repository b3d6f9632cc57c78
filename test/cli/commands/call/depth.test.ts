import assert from "node:assert/strict";
import { test } from "node:test";
import { fails, succeeds } from "../../../support/command.ts";
import { describeGo, sharedPeer } from "../../../support/go.ts";

const LEVELS = 1100;
const tree = `${'{"Value":1,"Left":'.repeat(LEVELS)}null${',"Right":null}'.repeat(LEVELS)}`;

for (const codec of ["gob", "jsonrpc"]) {
  describeGo(`nesting on ${codec}`, () => {
    const go = sharedPeer("netrpc", "-codec", codec);

    test("the refusal names a flag, which lifts it", async () => {
      const call = ["call", `${codec}://${go.address}`, "Types.Node", "-", "--raw", { input: tree }];
      await fails(2, /limit of 1000 levels\n.*--max-depth/, ...call);
      assert.equal(await succeeds(...call, "--max-depth", "2000"), tree);
    });
  });
}
