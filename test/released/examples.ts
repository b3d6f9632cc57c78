// Runs shell examples with a release and with today's command: those of the release's docs, and those in `written/`.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { blocksInDocs, blocksOf } from "./pages.ts";
import { freePort, HERE, projectWith, run } from "./process.ts";
import { setScene, withPort } from "./scenes.ts";

/** The lines of an example that are not run. */
const LEFT_OUT = [
  // They build or test the project itself, or are not our command.
  /^(npm|curl|deno) |^rpc \w+ +\[?[A-Z]{4}/,
  // They need a database, a registry or a shell of the reader's own.
  /redis|psql|Cookie: |^source <|~\//,
  // They name another machine, or a method that no peer has.
  /db\.internal|prod\b|Shop\.Place|Store\.Dump/,
  // They run until they are stopped, or their verdict is the machine's speed.
  /^rpc proxy |^exec rpc serve |--min-rate|--timeout 2m/,
];
/** Each example there needs a registry. */
const PAGES_LEFT_OUT = ["docs/clusters.md"];
const OTHER_ADDRESS = /:(?!1234\b)\d{4,5}\b|\w:\/\/(?!127\.0\.0\.1:1234|:1234|:0|\.\/|\s)/;
const SHOWS_FAILURE = /^error: |# the server panics/m;
/** Each command that fails shows its exit code. */
const PRELUDE = `trap 'echo "[exit $?]"' ERR\n`;

function linesAfter(prompt, code) {
  return code.split("\n").flatMap((line) => (line.startsWith(prompt) ? [line.slice(prompt.length)] : []));
}

function commandsIn({ language, code }) {
  if (code.startsWith("$ ")) return linesAfter("$ ", code);
  if (code.startsWith("rpc> ")) {
    const flag = code.includes("|") ? "--allow-shell" : "";
    // Only the built-in demo has a clock.
    const address = code.includes("Clock.") ? "" : ":1234";
    return [`rpc repl ${address} ${flag} <<'END'`, ...linesAfter("rpc> ", code), "END"];
  }
  const isScript = ["sh", "bash"].includes(language) || code.startsWith("rpc ");
  return isScript ? code.split("\n") : [];
}

/** Undefined for a block that does not run our command. */
function scriptOf(block) {
  if (PAGES_LEFT_OUT.includes(block.page)) return undefined;
  const lines = commandsIn(block).filter((line) => !LEFT_OUT.some((pattern) => pattern.test(line)));
  return lines.some((line) => /\brpc [a-z]/.test(line)) ? lines.join("\n") : undefined;
}

/** A load test's figures differ from run to run, and so does the height of its histogram. */
function withoutFigures(stdout) {
  const lines = stdout
    .split("\n")
    .map((line) => (/^(\{|\[exit)/.test(line) ? line : /[a-z]{3,}/.exec(line)?.[0]));
  return lines.filter(Boolean).join("\n");
}

function steadyPartOf(stdout, script) {
  if (script.includes("Clock.")) return stdout.replace(/"\d{4}-[\d-]+T[\d:.]+Z"/g, "[the time]");
  return script.includes("rpc bench") ? withoutFigures(stdout) : stdout;
}

async function runExample(build, block, script) {
  using project = projectWith(build);
  const offered = await freePort();
  await using server = await setScene(block, project, offered);
  const port = server?.port ?? offered;
  const { code, stdout, stderr } = await run(
    ["bash", "-c", PRELUDE + withPort(script, port)],
    project.options,
  );
  const shown = stdout.replaceAll(`127.0.0.1:${port}`, ":1234").replaceAll(project.path, ".");
  return { code, stderr, stdout: steadyPartOf(shown, script) };
}

function checkOf(block, script, release, today) {
  const name = `${block.page} "${block.heading}"`;
  async function differences() {
    assert.doesNotMatch(script, OTHER_ADDRESS, "an example may call only a server that was started for it");
    const before = await runExample(release, block, script);
    // Two runs that fail for want of a server, a program or a file would be alike.
    assert.doesNotMatch(
      before.stderr,
      /cannot connect|command not found|no such file|no profile/i,
      before.stderr,
    );
    assert.ok(
      before.code === 0 || block.page === "scripts.md" || SHOWS_FAILURE.test(block.code),
      before.stderr,
    );
    assert.notEqual(before.code, null, "the example did not end");
    const after = await runExample(today, block, script);
    if (block.page === "scripts.md") {
      const output = block.code.replace(/^\$ .*\n/gm, "");
      assert.equal(
        after.stdout.trimEnd(),
        output.trimEnd(),
        `${after.stdout}\nis not what the page shows\n${after.stderr}`,
      );
    }
    const [was, now] = [before, after].map(({ stdout, code }) => `${stdout}[ended with ${code}]`);
    return was === now ? [] : [{ where: name, was, now }];
  }
  return { name, differences };
}

export function exampleChecks(release, today) {
  const written = join(HERE, "written", release.name);
  const own = existsSync(join(written, "scripts.md")) ? blocksOf(written, "scripts.md") : [];
  return [...blocksInDocs(release), ...own].flatMap((block) => {
    const script = scriptOf(block);
    return script ? [checkOf(block, script, release, today)] : [];
  });
}
