// Runs what the README and the recipes say, in a real shell, against real Go programs.
import assert from "node:assert/strict";
import { chmodSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { buildCommand } from "../../cli/command-line.ts";
import { COMMANDS } from "../../cli/command-table.ts";
import { quote, shellWithRpc } from "../support/command.ts";
import { describeGo, PEERS, peerPath, startPeer } from "../support/go.ts";
import { ROOT, run } from "../support/process.ts";
import { freePort, portOf } from "../support/servers.ts";

const read = (page) => readFileSync(join(ROOT, page), "utf8");

/** A page's code blocks in one language, with a real port for 1234. */
function blocks(page, language, port) {
  const found = [...read(page).matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, "gm"))];
  assert.ok(found.length > 0, `${page} has no ${language} block`);
  return found.map(([, text]) => text.replaceAll(":1234", `:${port}`));
}

async function replay(page, port) {
  using shell = shellWithRpc();
  for (const step of blocks(page, "console", port).flatMap((block) => block.split(/^\$ /m).slice(1))) {
    const [command, ...output] = step.split("\n");
    assert.equal((await shell.run(`${command} 2>&1`)).stdout, output.join("\n"), command);
  }
}

describeGo("the docs", () => {
  test("the README's examples", async () => {
    await using go = await startPeer("netrpc");
    await replay("README.md", portOf(go.address));
  });

  test("the CI recipe", async () => {
    const port = await freePort();
    // The peer leaves when its stdin closes, which for a background job is at once.
    using shell = shellWithRpc({
      server: `#!/bin/bash\nmkfifo open\nexec ${quote(peerPath("netrpc"))} -port ${port} <> open > /dev/null\n`,
    });
    chmodSync(shell.file("server"), 0o755);
    const { code, stderr } = await shell.run(blocks("docs/ci.md", "bash", port)[0]);
    assert.equal(code, 0, stderr);
    assert.match(readFileSync(shell.file("report.xml"), "utf8"), /tests="3" failures="0" errors="0"/);
    assert.equal(JSON.parse(readFileSync(shell.file("load.json"), "utf8")).ok, 1000);
    await replay("docs/ci.md", port);
  });

  test("the Delve recipe, against the real Delve", async () => {
    const built = await run(["go", "tool", "-n", "dlv"], { cwd: PEERS });
    assert.equal(built.code, 0, built.stderr);
    const [source, script, expected] = await Promise.all(
      ["go", "bash", "text"].map(async (language) => blocks("docs/delve.md", language, await freePort())[0]),
    );
    using shell = shellWithRpc({ "main.go": source });
    symlinkSync(built.stdout.trim(), shell.file("dlv"));
    const { code, stdout, stderr } = await shell.run(`trap 'kill $! 2> /dev/null || true' EXIT\n${script}`);
    assert.deepEqual([code, stdout], [0, expected], stderr);
  });
});

describe("the command reference", () => {
  test("names every flag", async () => {
    const text = readdirSync(join(ROOT, "docs"))
      .filter((name) => name.endsWith(".md"))
      .map((name) => read(`docs/${name}`))
      .join();
    for (const [name, entry] of Object.entries(COMMANDS)) {
      for (const { long } of buildCommand(name, entry, await entry.load()).options)
        assert.match(text, new RegExp(`\`${long}\\b`), `rpc ${name} ${long}`);
    }
  });
});
