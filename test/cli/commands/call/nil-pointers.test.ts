import assert from "node:assert/strict";
import { test } from "node:test";
import { withoutZeroFields } from "../../../../lib/codec/gob/omitted-fields.ts";
import { t } from "../../../../lib/mod.ts";
import { succeeds } from "../../../support/command.ts";
import { describeGo, peerPath } from "../../../support/go.ts";
import { startOracle } from "../../../support/oracle.ts";

describeGo("a decimal or a network address that gob left out", () => {
  async function withEcho(check) {
    using oracle = startOracle(peerPath("realtypes"), "gob", 0);
    const { address } = await oracle.nextLine();
    await check(async (...words) => JSON.parse(await succeeds("call", address, ...words)));
  }

  test("is null with no types, and goes back as nil", () =>
    withEcho(async (echo) => {
      const reply = await echo("Real.Numbers", "Price=19.99");
      assert.deepEqual([reply.Price, reply.Tip], ["19.99", null]);
      const typed = ["--go", peerPath("realtypes")];
      assert.equal((await echo("Real.Numbers", JSON.stringify(reply), ...typed)).Tip, null);
      assert.equal((await echo("Real.Numbers", "Tip=0")).Tip, "0");
      const { Prefix, AddrPort } = await echo("Real.Network");
      assert.deepEqual([Prefix, AddrPort], [null, null]);
    }));

  test("is zero where the types say that it is no pointer", () =>
    withEcho(async (echo) => {
      const { Price, Tip } = await echo("Real.Numbers", "--go", peerPath("realtypes"));
      assert.deepEqual([Price, Tip], ["0", null]);
    }));
});

test("a recording that spells such a field as zero still leaves it out", () => {
  const decimal = { kind: "opaque", name: "Decimal", encoding: "gob", namedByWire: true };
  const type = t.struct({ Price: decimal, Tip: decimal, Fee: decimal });
  assert.deepEqual(withoutZeroFields({ Price: "1.5", Tip: "0", Fee: null }, type), { Price: "1.5" });
});
