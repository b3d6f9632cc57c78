import assert from "node:assert/strict";
import { test } from "node:test";
import { Redactor } from "../../../lib/redaction/redactor.ts";
import { SecretFields } from "../../../lib/redaction/secret-fields.ts";
import { TypesByMethod } from "../../../lib/schema/types-by-method.ts";

function redact(args, { error, errorData }) {
  const call = {
    request: { method: "A.B", value: args },
    reply: { error: { message: error, data: errorData } },
  };
  const { message, data } = new Redactor(new SecretFields(["Secret"]), TypesByMethod.of()).redact(call).reply
    .error;
  return { error: message, errorData: data };
}

for (const [form, secret, quoted] of [
  ["%q", 'pa"ss\\wörd\x01', String.raw`pa\"ss\\wörd\x01`],
  ["%+q", "wörd😀", String.raw`w\u00f6rd\U0001f600`],
  ["json.Marshal", "a<b>&c", String.raw`a\u003cb\u003e\u0026c`],
  ["url.QueryEscape", "p@ss word!", "p%40ss+word%21"],
  ["%d", 4111111111111111n, "4111111111111111"],
  ["a list in which one holds another", ["hunter", "hunter2000"], "hunter2000"],
]) {
  test(`--redact hides a secret that an error quotes as ${form}`, () => {
    const text = `bad "${quoted}"`;
    const { error, errorData } = redact({ Secret: secret }, { error: text, errorData: { detail: [text] } });
    assert.deepEqual([error, errorData], ['bad "***"', { detail: ['bad "***"'] }]);
  });
}
