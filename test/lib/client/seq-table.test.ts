import assert from "node:assert/strict";
import { test } from "node:test";
import { SeqTable } from "../../../lib/client/seq-table.ts";
import { seeded } from "../../support/random.ts";

test("SeqTable behaves as a Map, however long values stay", () => {
  const random = seeded(1);
  const [table, model] = [new SeqTable(), new Map()];
  for (let seq = 1; seq <= 20_000; seq++) {
    table.set(seq, `value ${seq}`);
    model.set(seq, `value ${seq}`);
    const odd = [0, -1, seq + 0.5, seq + 1024, Number.NaN, 2 ** 64];
    const wanted = random.chance(0.1) ? random.pick(odd) : seq - random.below(random.pick([3, 5000]));
    assert.equal(table.take(wanted), model.get(wanted));
    model.delete(wanted);
    assert.equal(table.size, model.size);
  }
  assert.deepEqual(table.takeAll(), [...model.values()]);
  assert.deepEqual([table.size, table.takeAll()], [0, []]);
});
