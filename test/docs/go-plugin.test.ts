// Runs what docs/go-plugin.md says, and `rpc serve` as the plugin of a real Go host.
import assert from "node:assert/strict";
import { chmodSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { fails, libraryPath, quote, shellWithRpc, startRpc } from "../support/command.ts";
import { describeGo, peerPath } from "../support/go.ts";
import { isRunning } from "../support/plugin.ts";
import { ROOT, RUNTIME, run, start, until } from "../support/process.ts";

const PAGE = readFileSync(join(ROOT, "docs/go-plugin.md"), "utf8");
const blocks = (language) =>
  [...PAGE.matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, "gm"))].map(([, text]) => text);
const importing = (library, source) => source.replace("netrpc-cli", pathToFileURL(library).href);

/** The page's files. Its module is plain JavaScript too, which is what Node 20 can load. */
function workshop() {
  const [module, program] = blocks("ts");
  const shell = shellWithRpc({
    "greeter.mjs": importing(libraryPath(), module),
    "program.ts": importing(join(ROOT, "lib/mod.ts"), program),
    "ts-greeter": blocks("sh")[0].replace("greeter.ts", "greeter.mjs"),
  });
  chmodSync(shell.file("ts-greeter"), 0o755);
  symlinkSync(peerPath("goplugin"), shell.file("greeter"));
  return shell;
}

function undeclareForget(shell) {
  const path = shell.file("greeter.mjs");
  writeFileSync(path, readFileSync(path, "utf8").replace(/Forget: .*/, "Forget() {},"));
}

describeGo("docs/go-plugin.md", () => {
  test("the shell sessions", async () => {
    using shell = workshop();
    for (const session of blocks("console")) {
      const lines = session.split(/(?<=\n)/);
      const commands = lines.filter((line) => line.startsWith("$ ")).map((line) => line.slice(2));
      const { stdout } = await shell.run(`exec 2>&1\n${commands.join("")}`);
      assert.equal(stdout, lines.filter((line) => !line.startsWith("$ ")).join(""));
    }
  });

  test("the library's example", async () => {
    using shell = workshop();
    const { code, stdout, stderr } = await run([...RUNTIME, "program.ts"], { cwd: shell.path });
    assert.deepEqual([code, stdout], [0, "Hello, Ada!\nHi!\n"], stderr);
  });

  for (const flags of ["", "-automtls"]) {
    test(`a Go host launches, calls and ends the TypeScript plugin ${flags}`, async () => {
      using shell = workshop();
      const { stdout, stderr } = await shell.run(`./greeter -host ${flags} ./ts-greeter`);
      assert.equal(stdout, "version 2\nok\n", stderr);
    });
  }

  test("an empty reply of no declared type is noted, since it may not fit the host", async () => {
    using shell = workshop();
    undeclareForget(shell);
    const { stderr } = await shell.run("./greeter -host ./ts-greeter");
    assert.match(stderr, /assuming that Go takes the empty reply of Plugin\.Forget as a struct/);
  });

  test("--go types its methods from a Go plugin, whose type is not called Plugin", async () => {
    using shell = workshop();
    undeclareForget(shell);
    const script = shell.file("ts-greeter");
    writeFileSync(script, readFileSync(script, "utf8").replace("--listen", "--go ./greeter --listen"));
    const { stdout, stderr } = await shell.run("./greeter -host ./ts-greeter");
    assert.equal(stdout, "version 2\nok\n", stderr);
    assert.doesNotMatch(stderr, /no types|empty reply/);
  });

  test("a Go host attaches to it", async () => {
    using shell = workshop();
    const [module, socket] = [shell.file("greeter.mjs"), shell.file("socket")];
    await using plugin = startRpc(
      "serve",
      module,
      "--listen",
      `plugin+unix://${socket}`,
      "--dispense",
      "greeter",
    );
    await plugin.lines(1);
    const { stdout, stderr } = await shell.run(`./greeter -host -attach ${quote(socket)}`);
    assert.equal(stdout, "ok\n", stderr);
  });

  test("it needs its cookie, and does not outlive its host", async () => {
    using shell = workshop();
    const serve = [
      "serve",
      "greeter.mjs",
      "--listen",
      "plugin://",
      "--dispense",
      "greeter",
      "--cookie",
      "A=b",
    ];
    await fails(2, /This binary is a plugin/, ...serve, { cwd: shell.path });

    const options = { cwd: shell.path, env: { ...shell.env, GREETER: "hello" } };
    await using host = start(["sh", "-c", "./ts-greeter & echo $!; read -r line"], options);
    const [pid, handshake] = await host.lines(2);
    assert.match(handshake, /^1\|1\|unix\|\/.*\|netrpc\|$/);
    host.child.stdin.end();
    await until(() => !isRunning(pid));
  });
});
