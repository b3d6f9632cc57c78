import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { test } from "node:test";
import { GobEncoder, t } from "../../../../lib/mod.ts";
import { fails, RPC, rpc, succeeds } from "../../../support/command.ts";
import { describeGo, peerPath, sharedPeer } from "../../../support/go.ts";
import { run, tempDir } from "../../../support/process.ts";
import { rawServer } from "../../../support/servers.ts";

const goFile = async (kind, count) => (await run([peerPath("gobfile"), "write", kind, `${count}`])).bytes;

describeGo("values that are printed from their bytes", () => {
  const go = sharedPeer("netrpc");

  test("a reply prints as Go prints it, and as it does with other flags", async () => {
    const call = ["call", go.address, "Test.Rows", "N=5000"];
    const plain = await succeeds(...call);
    assert.equal(`${plain}\n`, (await run([peerPath("baseline"), go.address, "rows", "5000"])).stdout);
    assert.equal(await succeeds(...call, "-o", "pretty"), JSON.stringify(JSON.parse(plain), null, 2));
    assert.equal(await succeeds(...call, "--select", "[-1].ID", "--expect", "5000"), "5000");
    assert.ok((await succeeds(...call, { env: { FORCE_COLOR: "1" } })).startsWith('[{\x1b[36m"ID"'));
  });

  test("a reply that is cut short or damaged prints nothing", async () => {
    const encoder = new GobEncoder();
    const header = encoder.encode({ Seq: 1 }, t.struct({ Seq: t.uint }));
    const reply = Buffer.concat([header, encoder.encode(Array(100_000).fill({ Name: "row" }))]);
    const cut = reply.subarray(0, -1);
    for (const [bytes, message] of [
      [cut, /hung up instead of replying/],
      [Buffer.concat([cut, Buffer.of(9)]), /bad reply.*field numbers out of bounds/],
    ]) {
      await using server = await rawServer((socket) => socket.once("data", () => socket.end(bytes)));
      await fails(3, message, "call", `tcp://${server.address}`, "Test.Rows", "1", "--no-probe");
    }
  });

  test("-o lines prints a list an item a line", async () => {
    const call = ["call", go.address, "Test.Rows", "N=2", "-o", "lines", "--select", "[].Name"];
    assert.equal(await succeeds(...call), '"row-0"\n"row-1"');
    assert.equal(await succeeds(...call, "--raw"), "row-0\nrow-1");
  });

  test("a --select that fails shows the reply on stderr", async () => {
    const call = ["call", go.address, "Arith.Divide", "A=17", "B=5", "--select", "Nope"];
    await fails(5, /whole reply was \{"Quo":3,"Rem":2\}\n.*there is no Nope/, ...call);
  });

  test("mostly-zero structs print past the limit on decoded values", async () => {
    using dir = tempDir({ "accounts.gob": await goFile("accounts", 30_000) });
    const decode = ["decode", dir.file("accounts.gob"), "--max-message-size", "256KiB"];
    await fails(2, /would expand past the limit/, ...decode, "--select", "[0]");
    const theirs = await run([peerPath("gobfile"), "print", "accounts", dir.file("accounts.gob")]);
    assert.ok((await rpc(...decode)).bytes.equals(theirs.bytes));
  });

  test("a value that is damaged at its very end prints nothing", async () => {
    const input = await goFile("rows", 20_000);
    input[input.length - 1] = 9;
    await fails(2, /value 1: gob: bad data/, "decode", { input });
  });

  test("Ctrl-C ends a command that waits for its reader", async () => {
    using dir = tempDir({ "rows.gob": await goFile("rows", 50_000) });
    const child = spawn(RPC[0], [...RPC.slice(1), "decode", dir.file("rows.gob")]);
    await once(child.stdout, "readable");
    child.kill("SIGINT");
    const [code, signal] = await once(child, "exit");
    child.stdout.destroy();
    assert.ok(code === 130 || signal === "SIGINT", `${code} ${signal}`);
  });
});
