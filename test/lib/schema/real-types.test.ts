import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { readGoSource } from "../../../lib/mod.ts";
import { describeGo, PEERS, peerPath } from "../../support/go.ts";
import { assertFaithful, consultOracle, MODES, VALUES } from "../../support/oracle.ts";

let source = null;

describeGo("types from the standard library and real modules", () => {
  for (const [protocol, hasSchema] of [...MODES, ["birpc", false]]) {
    test(`arrive on ${protocol} as Go's client delivers them, ${hasSchema ? "with source" : "with no schema"}`, async () => {
      source ??= readGoSource([join(PEERS, "realtypes")], { env: process.env });
      const schema = hasSchema ? await source : undefined;
      const results = await consultOracle(peerPath("realtypes"), protocol, schema, VALUES);
      assert.ok(new Set(results.map(({ method }) => method)).size >= 350);
      assertFaithful(
        results,
        hasSchema,
        hasSchema ? { fields: 0.99, printed: 0.98 } : { fields: 0.97, printed: 0.9 },
      );
    });
  }
});
