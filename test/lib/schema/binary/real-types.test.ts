import assert from "node:assert/strict";
import { test } from "node:test";
import { readSchema } from "../../../../lib/origins/read-schema.ts";
import { describeGo, peerPath } from "../../../support/go.ts";
import { assertFaithful, consultOracle, MODES, VALUES } from "../../../support/oracle.ts";

/** The test with source sends the same types, so half as many values do here. */
const HALF = Math.ceil(VALUES / 2);

let schema = null;

describeGo("types from the standard library and real modules, read from the executable", () => {
  for (const [protocol] of MODES.filter(([, hasSchema]) => hasSchema)) {
    test(`arrive on ${protocol} as Go's client delivers them`, async () => {
      schema ??= readSchema([peerPath("realtypes")]);
      const results = await consultOracle(peerPath("realtypes"), protocol, await schema, HALF);
      assert.ok(new Set(results.map(({ method }) => method)).size >= 350);
      assertFaithful(results, true, { fields: 0.99, printed: 0.98 });
    });
  }
});
