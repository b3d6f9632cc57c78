import assert from "node:assert/strict";
import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { shellWithRpc } from "../support/command.ts";
import { describeGo, PEERS, peerPath } from "../support/go.ts";
import { ROOT } from "../support/process.ts";
import { freePort } from "../support/servers.ts";

describeGo("the Lambda recipe", () => {
  test("works on the real aws-lambda-go", async () => {
    const page = readFileSync(join(ROOT, "docs/lambda.md"), "utf8");
    const block = (language) => new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, "m").exec(page)[1];
    assert.ok(readFileSync(join(PEERS, "lambda/main.go"), "utf8").endsWith(block("go")));
    using shell = shellWithRpc();
    symlinkSync(peerPath("lambda"), shell.file("function"));
    const script = block("bash").replaceAll("1234", await freePort());
    const { code, stdout, stderr } = await shell.run(`set -eo pipefail; trap 'kill $!' EXIT\n${script}`);
    assert.deepEqual([code, stdout], [0, block("text").trimEnd()], stderr);
  });
});
