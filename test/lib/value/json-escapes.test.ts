import assert from "node:assert/strict";
import { test } from "node:test";
import { parseJson } from "../../../lib/mod.ts";

test("a long run of escapes is read beside a 19-digit number", () => {
  const { ID, Text } = parseJson(`{"ID":1234567890123456789,"Text":"${"\\n".repeat(1e6)}"}`);
  assert.ok(ID === 1234567890123456789n && Text === "\n".repeat(1e6));
});

test("escapes mix with what only a relaxed string may hold", () => {
  const read = (text) => parseJson(text, { relaxed: true });
  assert.equal(read(String.raw`'it\'s "a" \"b\" \\"c\\\' \u00e9\/${"\t"}'`), `it's "a" "b" \\"c\\' é/\t`);
  assert.equal(read(String.raw`"\\' \'"`), "\\' '");
  assert.throws(() => parseJson(String.raw`"\'"`), /column 2: unknown escape/);
  assert.throws(() => read('[\n\n "\\u12"]'), /line 3, column 3: unknown escape/);
});
