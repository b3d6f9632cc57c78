import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { succeeds } from "../../../support/command.ts";
import { startPeer } from "../../../support/go.ts";
import { describeWith, until } from "../../../support/process.ts";
import { freePort, portOf } from "../../../support/servers.ts";
import { openTerminal } from "../../../support/terminal.ts";

async function expectRestored(terminal, exitCode) {
  await terminal.shows(/\n\$$/);
  terminal.press("echo exit=$? $(stty -a | grep -oE -- '-?(icanon|echo) ')", "Enter");
  await terminal.shows(new RegExp(`exit=${exitCode} icanon echo`));
  assert.equal(terminal.tmux(["display", "-p", "#{cursor_flag}"]), "1\n");
}

describeWith(["go", "tmux"], "the REPL in a terminal", () => {
  test("a session against Go, through a restart", async () => {
    await using go = await startPeer("netrpc", "-http", "-port", `${await freePort()}`);
    using terminal = openTerminal(80, 24);
    const { press, shows } = terminal;
    press(`rpc repl ${go.address}`, "Enter");
    await shows(/rpc>\n● http:.* · gob · connected$/);

    press("Arith.Mu", "Tab", "Tab");
    await shows(/rpc> Arith.Multiply\n +A +int\n +B +int/);
    press("A=7 B=8");
    await shows(/Arith.Multiply\(A int, B int\) int/);
    press("Enter");
    await shows(/\n56 +\([\d.]+ m?s\)\n/);

    press("Test.Sleep Ms=60000", "Enter");
    await shows(/1 in flight/);
    press("C-c");
    await shows(/was cancelled[\s\S]*connected$/);

    press("Test.Sleep Ms=60000 Key=lost &", "Enter");
    await until(async () => (await succeeds("call", go.address, "Test.Peek", "Key=lost")) === "1");
    await go.stop();
    await shows(/\[1\] Test.Sleep error: .* hung up[\s\S]*disconnected$/);
    await using _restarted = await startPeer("netrpc", "-http", "-port", `${portOf(go.address)}`);
    press("Test.Peek Key=lost", "Enter");
    await shows(/\n0 +\(.*\)\nrpc>\n.* connected$/);

    terminal.paste(`Test.Echo {Tags: [\n${'"世界",\n'.repeat(5000)}]}`);
    press("Enter");
    await shows(/folded/);
    assert.match(terminal.screen("-S", "-"), /\n56 +\(/);
    press("C-d");
    await expectRestored(terminal, 0);
    assert.match(readFileSync(terminal.file("rpc-state/rpc/history"), "utf8"), /^"Arith.Multiply A=7 B=8"\n/);
  });

  test("other programs get the terminal and its keys, and give them back", async () => {
    await using go = await startPeer("jobqueue");
    using terminal = openTerminal(100, 30);
    const { press, shows } = terminal;
    writeFileSync(terminal.file("editor"), `echo 'Name?'; read name; echo "{Name: '$name'}" > "$1"`);
    press(`EDITOR='sh editor' rpc repl ${go.address}`, "Enter");
    await shows(/connected$/);
    press("edit Queue.Submit", "Enter");
    await shows(/Name\?$/);
    press("typed", "Enter");
    await shows(/"ID":1,"Name":"typed"[\s\S]*connected$/);
    terminal.paste("Queue.Submit Name=a Payload=test TTL=60 | printf one\n$_ | echo two\n$_ | echo three");
    press("Enter");
    await shows(/base64[\s\S]*60 nanoseconds.*\none\nrpc> .*\ntwo\nrpc> .*\nthree\nrpc>\n● .*connected$/);
    press("Queue.Drain 1m &", "Enter");
    await shows(/1 in flight$/);
    press("C-d");
    await shows(/still running/);
    press("C-d");
    await expectRestored(terminal, 0);
  });

  test("bare rpc opens the demo; history lasts, resizing leaves no debris, and a signal restores the terminal", async () => {
    using terminal = openTerminal(80, 24);
    const { press, shows } = terminal;
    press("rpc", "Enter");
    await shows(/Try Arith.Multiply A=7 B=8[\s\S]*connected$/);
    press("Geo.Cities Country=PT", "Enter", "quit", "Enter");
    await shows(/Porto[\s\S]*\n\$$/);
    press("clear; sh -c 'echo $$ > pid; exec rpc'", "Enter");
    await shows(/connected$/);
    press("Ge");
    await shows(/rpc> Geo.Cities Country=PT\n/);
    press("Right", ` ${"世".repeat(20)}`);
    await shows(/世{20}/);
    terminal.tmux(["resize-window", "-x", "40"]);
    // tmux wraps the row at once, and tells the program later. With -J, only the program's own break shows.
    await shows(/世 *\n[^\n]*世[\s\S]*● demo gob connected$/, "-J");
    // A resize draws twice. The echo of a later key shows that both are done.
    press("!");
    const afterResize = await shows(/世!\n[\s\S]*● demo gob connected$/, "-S", "-");
    assert.equal(afterResize.split("Ctrl-D leaves").at(-1).match(/rpc>/g).length, 1);
    press("C-c", "Tab");
    await shows(/in all/);
    terminal.tmux(["resize-window", "-y", "7"]);
    press("Escape");
    await shows(/rpc>\n● demo/);
    assert.match(terminal.screen("-S", "-"), /Ctrl-D leaves/);
    terminal.tmux(["resize-window", "-y", "24"]);
    press("C-z");
    await shows(/Stopped/);
    press("fg", "Enter");
    await shows(/connected$/);
    press("Ar", "Tab");
    // The earlier menu may have come back from the scrollback, so this looks below the new input.
    await shows(/rpc> Ar[\s\S]*Arith.Divide/);
    process.kill(Number(readFileSync(terminal.file("pid"), "utf8")));
    terminal.tmux(["resize-window", "-x", "80"]);
    await expectRestored(terminal, 143);
  });
});
