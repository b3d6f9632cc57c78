import assert from "node:assert/strict";
import { test } from "node:test";
import { dial, Server } from "../../../lib/mod.ts";
import { describeGo, sharedPeer } from "../../support/go.ts";

const HAS_PASSED = {
  "-1": true,
  "-5000": true,
  0: true,
  60000: false,
  "+60000": false,
  "-": false,
  "-1.5": false,
  "-99999999999999999999": false,
};

describeGo("__ServerTimeout", () => {
  const go = sharedPeer("deadline");

  test("has passed at the start of our handler just when it has in rpcx's", async () => {
    await using server = new Server().register("Deadline", { HasPassed: (_, { signal }) => signal.aborted });
    for (const address of [`rpcx://${go.address}`, await server.listen("rpcx://127.0.0.1:0")]) {
      await using client = await dial(address, { timeout: 0 });
      const seen = {};
      for (const __ServerTimeout of Object.keys(HAS_PASSED))
        seen[__ServerTimeout] = await client.call(
          "Deadline.HasPassed",
          {},
          { metadata: { __ServerTimeout } },
        );
      assert.deepEqual(seen, HAS_PASSED, address);
    }
  });
});
