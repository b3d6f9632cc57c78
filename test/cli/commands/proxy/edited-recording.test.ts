import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { textOfHead } from "../../../../lib/codec/text.ts";
import { dial } from "../../../../lib/mod.ts";
import { startsRecording } from "../../../../lib/recording/format.ts";
import { readRecording } from "../../../../lib/recording/read-recording.ts";
import { fails, succeeds } from "../../../support/command.ts";
import { ROOT, tempDir, until } from "../../../support/process.ts";
import { startServe } from "./support.ts";

const PATH = join(ROOT, "test/cli/commands/proxy/recording-v1.jsonl");
const TEXT = readFileSync(PATH, "utf8").replaceAll("front", "entrée");
const BODY = TEXT.slice(TEXT.indexOf("\n") + 1);

async function read(bytes) {
  using dir = tempDir({ "calls.jsonl": bytes });
  const calls = [];
  const { cutAt } = await readRecording(dir.file("calls.jsonl"), ({ args }) => calls.push(args));
  return { calls, cutAt };
}

test("a recording opens whole after PowerShell or jq -S has written it again", async () => {
  const plain = await read(TEXT);
  assert.ok(plain.calls.includes("entrée"));
  for (const bytes of [
    Buffer.from(`\ufeff${TEXT.replaceAll("\n", "\r\n")}`, "utf16le"),
    Buffer.from(`{"protocol":"gob","recording":"netrpc-cli","version":1}\n${BODY}`),
  ]) {
    assert.ok(startsRecording(textOfHead(bytes)));
    assert.deepEqual(await read(bytes), plain);
  }
});

test("a legacy code page is refused with its line, and a cut inside a character is only a cut", async () => {
  await assert.rejects(read(Buffer.from(TEXT, "latin1")), /line \d+: this is not UTF-8/);
  const bytes = Buffer.from(TEXT);
  const { cutAt } = await read(bytes.subarray(0, bytes.indexOf("é") + 1));
  assert.equal(cutAt, TEXT.slice(0, TEXT.indexOf("é")).split("\n").length);
});

test("calls without the first line are not taken for a module", async () => {
  using dir = tempDir({ "calls.jsonl": BODY });
  await fails(2, /lacks the first line.*--record/s, "serve", dir.file("calls.jsonl"));
});

test("a miss does not show what is redacted, and an --ignore that leads nowhere is named", async () => {
  using dir = tempDir({ "calls.jsonl": TEXT.replaceAll('"hunter2"', '{"$redacted":true}') });
  await using standIn = await startServe(dir.file("calls.jsonl"), "--ignore", "Typo", "--ignore", "Limit");
  await using client = await dial(standIn.address);
  await assert.rejects(client.call("Shop.Get", { ID: 8, Password: "letmein" }), {
    message: /with \{"ID":8,"Password":\{"\$redacted":true\}/,
  });
  await until(() => standIn.output().stderr.includes("no call to"));
  assert.deepEqual(standIn.output().stderr.match(/--ignore \w+|letmein/g), ["--ignore Typo"]);
});

test("describe finds a recording's type, which has no package", async () => {
  assert.match(await succeeds("describe", "--go", PATH, "Ticket"), /^type Ticket struct/);
});
