import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { dial } from "../../../../lib/mod.ts";
import { fails, succeeds } from "../../../support/command.ts";
import { ROOT, tempDir, until } from "../../../support/process.ts";
import { startServe } from "../../../support/services.ts";

const PATH = join(ROOT, "test/cli/commands/proxy/recording-v1.jsonl");
const TEXT = readFileSync(PATH, "utf8").replaceAll("front", "entrée");
const BODY = TEXT.slice(TEXT.indexOf("\n") + 1);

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
