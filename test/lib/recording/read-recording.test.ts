import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { textOfHead } from "../../../lib/codec/text.ts";
import { startsRecording } from "../../../lib/recording/format.ts";
import { readRecording } from "../../../lib/recording/read-recording.ts";
import { ROOT, tempDir } from "../../support/process.ts";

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
