// biome-ignore-all lint/suspicious/noTemplateCurlyInString: These are the command's variables.
import assert from "node:assert/strict";
import { test } from "node:test";
import { readWorkload } from "../../../../cli/commands/bench/read-workload.ts";

test("a load test fills in the variables of bytes in a stated form, if it is asked to", async () => {
  const firstValue = async (word, flags) => {
    const workload = await readWorkload(["Store.Put", word], { address: ":1", flags: {} }, flags);
    return Buffer.from(workload.next().nextArgument().Value).toString();
  };
  assert.equal(await firstValue("Value:text=v${n}", { vary: true }), "v1");
  assert.equal(await firstValue("Value:hex=4${n}", { vary: true }), "A");
  assert.equal(await firstValue("Value:text=v${n}", {}), "v${n}");
});

test("a load test refuses a variable in its expectation, which would be compared as text", async () => {
  const flags = { vary: true, expect: ["Key=user-${n}"] };
  await assert.rejects(readWorkload(["Store.Put", "Key=user-${n}"], { address: ":1", flags: {} }, flags), {
    code: "input",
    message: /cannot use \$n/,
  });
});
