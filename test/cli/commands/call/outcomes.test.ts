import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { describe, test } from "node:test";
import { fails, rpc, shellWithRpc, startRpc, succeeds } from "../../../support/command.ts";
import { describeGo, sharedPeer, startPeer } from "../../../support/go.ts";
import { tempDir, withEnoughTime } from "../../../support/process.ts";
import { rawServer } from "../../../support/servers.ts";

const lastJson = (text) => JSON.parse(text.trimEnd().split("\n").at(-1));

/** A MessagePack net/rpc server whose every reply is maps with an integer key, 700 deep. */
function deepServer() {
  const text = (word) => [0xa0 + word.length, ...Buffer.from(word)];
  return rawServer((socket) =>
    socket.on("data", (request) => {
      const seq = request[request.indexOf("Seq") + 3];
      const header = [
        0x83,
        ...text("ServiceMethod"),
        ...text("A.B"),
        ...text("Seq"),
        seq,
        ...text("Error"),
        ...text(""),
      ];
      socket.write(Uint8Array.from([...header, ...Array(700).fill([0x81, 1]).flat(), 1]));
    }),
  );
}

describe("nothing after a send is exit 2", () => {
  for (const [name, words, input] of [
    ["call", ["call", "A.B"]],
    ["call --expect", ["call", "A.B", "--expect", "1"]],
    ["batch", ["batch"], "A.B\n"],
    ["repl", ["repl"], "A.B\n"],
  ]) {
    test(`a reply too deep to print, in ${name}`, async () => {
      await using server = await deepServer();
      const { code, stdout, stderr } = await rpc(
        ...words,
        "-a",
        `msgpack://${server.address}`,
        "--json-errors",
        {
          input: input ?? "",
        },
      );
      const { error, outcome } = lastJson(name === "batch" ? stdout : stderr);
      assert.match(error, /nested deeper/);
      assert.deepEqual([code, outcome], [3, "unknown"]);
    });
  }
});

describeGo("outcomes against Go", () => {
  const go = sharedPeer("netrpc");

  test("a wait that has called its method does not say that it was not run", async () => {
    const words = ["wait", go.address, "Test.Count", "Key=w", "--expect", "0", "--json-errors"];
    const { stderr } = await withEnoughTime(500, async (ms) => {
      const result = await rpc(...words, "--timeout", `${ms}ms`);
      return (await succeeds("call", go.address, "Test.Peek", "Key=w")) !== "0" && result;
    });
    const { exitCode, outcome } = lastJson(stderr);
    assert.deepEqual([exitCode, outcome], [4, "unknown"]);
  });

  test("nor does --follow, when the server leaves", async () => {
    await using peer = await startPeer("rpcx");
    await using following = startRpc(
      "call",
      `rpcx://${peer.address}`,
      "Extra.Push",
      "N=0",
      "--follow",
      "--json-errors",
    );
    await following.lines(1);
    await peer.stop();
    assert.equal(lastJson((await following.result).stderr).outcome, "unknown");
  });

  test("a bad --select is refused before the call", async () => {
    await fails(2, /bad path/, "call", go.address, "Test.Count", "Key=s", "--select", "a[");
    assert.equal(await succeeds("call", go.address, "Test.Peek", "Key=s"), "0");
  });

  for (const count of [40, 2000]) {
    test(`a report that cannot be written after ${count} calls`, async () => {
      using shell = shellWithRpc({ calls: "Arith.Multiply\n".repeat(count) });
      const { code, stderr } = await shell.run(
        `(trap '' XFSZ; ulimit -f 1; rpc batch ${go.address} calls --junit r.xml > /dev/null)`,
      );
      assert.match(stderr, /^error: cannot write r.xml/);
      assert.equal(code, 3);
    });
  }

  test("a failed line keeps its code when the reader leaves", async () => {
    using shell = shellWithRpc({ lines: `Arith.Divide\n${"Test.Rows N=5000\n".repeat(5)}` });
    const { code } = await shell.run(`set -o pipefail; rpc repl ${go.address} < lines | head -c 1`);
    assert.equal(code, 1);
  });

  test("a run with a report does not exit 0 when the reader has cut it short", async () => {
    using shell = shellWithRpc({ lines: "Test.Rows N=5000\n".repeat(5) });
    const { code } = await shell.run(
      `set -o pipefail; rpc batch ${go.address} lines --junit r.xml | head -c 1`,
    );
    assert.match(readFileSync(shell.file("r.xml"), "utf8"), /ended early/);
    assert.equal(code, 3);
  });

  test("an empty run is an error in its report", async () => {
    using dir = tempDir();
    await fails(2, /stdin has no calls/, "batch", go.address, "--junit", dir.file("r.xml"), {
      input: "# none\n",
    });
    assert.match(
      readFileSync(dir.file("r.xml"), "utf8"),
      /tests="1" failures="0" errors="1"[\s\S]*has no calls/,
    );
  });

  test("output that cannot be written is one line", { skip: !existsSync("/dev/full") }, async () => {
    using shell = shellWithRpc({ lines: "Arith.Multiply\n".repeat(3) });
    for (const command of ["batch", "repl"]) {
      const { code, stderr } = await shell.run(`rpc ${command} ${go.address} < lines > /dev/full`);
      assert.match(stderr, /^error: cannot write the output[^\n]*\n$/);
      assert.equal(code, 3);
    }
  });
});
