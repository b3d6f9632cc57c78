import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { describe, test } from "node:test";
import { dial } from "../../../lib/mod.ts";
import { RPC, rpc, startRpc } from "../../support/command.ts";
import { describeWith, start, tempDir, until, withEnoughTime } from "../../support/process.ts";
import { openTerminal } from "../../support/terminal.ts";

/** Starts a descendant, logs each signal, and exits a moment after the first, so that a second would show. */
const CHILD = `
left=600
sleep 60 > /dev/null 2>&1 &
trap 'echo INT >> signals; left=3' INT; trap 'echo TERM >> signals; left=3' TERM; trap 'echo HUP >> signals; left=3' HUP
echo $$ $! > pids.new; mv pids.new pids
[ "$1" = answer ] && { read -r request; echo "$request" | sed 's/"method".*"id"/"result":7,"id"/; s/,"method".*/,"result":7}/'; }
while [ $left -gt 0 ]; do left=$((left - 1)); sleep 0.1 & wait $!; done
`;

function scene(script = CHILD) {
  const dir = tempDir({ "child.sh": script });
  const read = (name) => (existsSync(dir.file(name)) ? readFileSync(dir.file(name), "utf8") : "");
  const isRunning = (pid) => /^[^Z]/.test(`${spawnSync("ps", ["-o", "stat=", "-p", pid]).stdout}`.trim());
  return {
    ...dir,
    options: { cwd: dir.path },
    started: () => until(() => read("pids")),
    hasStarted: () => read("pids") !== "",
    signals: () => read("signals"),
    survivors: () => read("pids").match(/\d+/g).filter(isRunning),
  };
}

const STDIO = "jsonrpc2+stdio://exec bash child.sh";

describe("a stdio command and its descendants end before rpc does", () => {
  test("after a success", async () => {
    using child = scene();
    const { code, stdout } = await rpc("call", `${STDIO} answer`, "seven", child.options);
    assert.deepEqual([code, stdout, child.survivors(), child.signals()], [0, "7\n", [], "TERM\n"]);
  });

  test("after a timeout, even if it ignores the signal or has a session of its own", async () => {
    using child = scene("trap '' TERM; setsid sleep 60 & echo $$ $! > pids; exec sleep 60");
    const { code } = await withEnoughTime(500, async (ms) => {
      const result = await rpc("call", STDIO, "m", "--timeout", `${ms}ms`, child.options);
      return child.hasStarted() && result;
    });
    assert.deepEqual([code, child.survivors()], [4, []]);
  });

  for (const [signal, exitCode] of Object.entries({ SIGINT: 130, SIGTERM: 143, SIGHUP: 129 })) {
    test(`after ${signal}`, async () => {
      using child = scene();
      await using calling = startRpc("call", STDIO, "m", child.options);
      await child.started();
      process.kill(calling.child.pid, signal);
      assert.deepEqual(
        [(await calling.result).code, child.survivors(), child.signals()],
        [exitCode, [], "TERM\n"],
      );
    });
  }
});

test("client.close() resolves when its stdio command has ended", async () => {
  using child = scene("echo $$ > pids; exec sleep 60");
  const client = await dial(`jsonrpc2+stdio://cd ${child.path}; exec bash child.sh`);
  const pid = Number(await child.started());
  await client.close();
  assert.throws(() => process.kill(pid, 0));
});

describe("the command of rpc serve gets one signal, and ends before rpc does", () => {
  const SERVE = ["serve", "-q", "--", "bash", "child.sh"];

  for (const name of ["TERM", "HUP"]) {
    test(`SIG${name} to rpc alone`, async () => {
      using child = scene();
      await using serving = startRpc(...SERVE, child.options);
      await child.started();
      process.kill(serving.child.pid, `SIG${name}`);
      await serving.result;
      assert.deepEqual([child.survivors(), child.signals()], [[], `${name}\n`]);
    });
  }

  test("SIGTERM to the whole group", async () => {
    using child = scene();
    await using serving = start(["setsid", ...RPC, ...SERVE], child.options);
    await child.started();
    process.kill(-serving.child.pid, "SIGTERM");
    await serving.result;
    assert.deepEqual([child.survivors(), child.signals()], [[], "TERM\n"]);
  });

  test("what it leaves running when it exits", async () => {
    using child = scene("sleep 60 > /dev/null 2>&1 & echo $! > pids; exit 7");
    assert.deepEqual([(await rpc(...SERVE, child.options)).code, child.survivors()], [7, []]);
  });
});

describe("the socket file of rpc serve is removed", () => {
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"]) {
    test(`after ${signal}`, async () => {
      using dir = tempDir();
      await using serving = startRpc("serve", "--listen", `unix://${dir.file("s")}`);
      await serving.lines(1);
      assert.ok(existsSync(dir.file("s")));
      process.kill(serving.child.pid, signal);
      await serving.result;
      assert.ok(!existsSync(dir.file("s")));
    });
  }
});

describeWith(["tmux"], "the command of rpc serve on a terminal", () => {
  test("keeps the terminal, and gets Ctrl-C once", async () => {
    using child = scene(`echo on the terminal > /dev/tty\n${CHILD}`);
    using terminal = openTerminal(120, 24);
    terminal.press(`cd ${child.path}; rpc serve -q -- bash child.sh; echo "ended $?"`, "Enter");
    await child.started();
    terminal.press("C-c");
    await terminal.shows(/on the terminal[\s\S]*ended 0/);
    assert.deepEqual([child.survivors(), child.signals()], [[], "INT\n"]);
  });
});
