// Runs what the README and the recipes say, in a real shell, against real Go programs.
import assert from "node:assert/strict";
import { chmodSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { buildCommand } from "../../cli/app/command-line.ts";
import { COMMANDS } from "../../cli/dispatch/command-table.ts";
import { quote, shellWithRpc, succeeds } from "../support/command.ts";
import { describeGo, PEERS, peerPath, startPeer } from "../support/go.ts";
import { ROOT, run, start } from "../support/process.ts";
import { freePort, portOf } from "../support/servers.ts";

const read = (page) => readFileSync(join(ROOT, page), "utf8");

/** A page's code blocks in one language, with a real port for 1234. */
function blocks(page, language, port) {
  const found = [...read(page).matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, "gm"))];
  assert.ok(found.length > 0, `${page} has no ${language} block`);
  return found.map(([, text]) => text.replaceAll(":1234", `:${port}`));
}

/** Runs each command of a console block, and expects the output that the block shows. */
async function replay(block, shell) {
  for (const step of block.split(/^\$ /m).slice(1)) {
    const [command, ...output] = step.split("\n");
    const { stdout } = await shell.run(`${command} 2>&1`);
    assert.equal(stdout.replace(/\(process \d+\)/, "(process 4711)"), output.join("\n"), command);
  }
}

/** A folder with the files that the README's walk-through has its reader save. */
async function walkThrough() {
  const port = await freePort();
  const [source, checks, script] = ["go", "rpc", "bash"].map(
    (language) => blocks("README.md", language, port)[0],
  );
  return { port, ...shellWithRpc({ "main.go": source, "checks.rpc": checks, "check.sh": script }) };
}

describeGo("the docs", () => {
  test("the README's examples", async () => {
    using shell = await walkThrough();
    const built = await shell.run(/`(go build .*?)`/.exec(read("README.md"))[1]);
    assert.equal(built.code, 0, built.stderr);
    for (const block of blocks("README.md", "console", shell.port)) {
      await using _server = start([shell.file("server")]);
      await succeeds("wait", `:${shell.port}`);
      await replay(block, shell);
    }
  });

  test("the README's CI check passes, and fails once the server has a fault", async () => {
    using shell = await walkThrough();
    const report = () => readFileSync(shell.file("report.xml"), "utf8");
    const passed = await shell.run("bash check.sh");
    assert.equal(passed.code, 0, passed.stderr);
    assert.match(report(), /tests="3" failures="0" errors="0"/);

    const source = readFileSync(shell.file("main.go"), "utf8");
    writeFileSync(shell.file("main.go"), source.replace("*job = q.jobs[id-1]", "job.ID = id"));
    assert.equal((await shell.run("bash check.sh")).code, 5);
    assert.match(report(), /tests="3" failures="1" errors="0"/);
  });

  test("the command reference's examples", async () => {
    await using go = await startPeer("netrpc");
    using shell = shellWithRpc();
    for (const block of blocks("docs/commands.md", "console", portOf(go.address))) await replay(block, shell);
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
    for (const block of blocks("docs/ci.md", "console", port)) await replay(block, shell);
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
