import assert from "node:assert/strict";
import { copyFileSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { test } from "node:test";
import { RpcError } from "../../../lib/base/error.ts";
import { readExecutable } from "../../../lib/schema/binary/read-executable.ts";
import { fails, rpc, succeeds } from "../../support/command.ts";
import { strippedBuild } from "../../support/executables.ts";
import { describeGo, peerPath, sharedPeer } from "../../support/go.ts";
import { start, tempDir } from "../../support/process.ts";

const LIST = [
  "Billing.Pay(main.Invoice) bool",
  "Shop.Place(main.Order) main.Order",
  "Shop.Runs(struct{}) int64",
  "Stock.Count(string) int",
].join("\n");

describeGo("reflection", () => {
  const gob = sharedPeer("unlisted");
  const json = sharedPeer("unlisted", "-json");

  test("lists a server with no flag, says so once, and runs no method", async () => {
    const { code, stdout, stderr } = await rpc("list", gob.address.replace("127.0.0.1", ""));
    assert.deepEqual(
      { code, stdout, stderr },
      {
        code: 0,
        stdout: `${LIST}\n`,
        stderr: `types are read from the executable unlisted (process ${gob.child.pid})\n`,
      },
    );
    assert.equal(await succeeds("call", gob.address, "Shop.Runs"), "0");
  });

  test("says so if the server's answers confirm nothing", async () => {
    const notes = [];
    const server = { call: () => Promise.reject(new RpcError("remote", "method not supported")) };
    await readExecutable(peerPath("unlisted"), {
      server,
      confirmAll: true,
      onNote: (note) => notes.push(note),
    });
    assert.match(notes.join(), /did not confirm these services/);
  });

  test("reads a deleted executable, behind a socket with a relative path", async () => {
    using dir = tempDir();
    copyFileSync(peerPath("unlisted"), dir.file("server"));
    await using server = start([dir.file("server"), "-unix", "rpc.sock", "-name", "Till"], { cwd: dir.path });
    await server.lines(1);
    rmSync(dir.file("server"));
    assert.equal(
      await succeeds("list", `unix://${dir.file("rpc.sock")}`, "Till"),
      "Till.Pay(main.Invoice) bool",
    );
  });

  test("describes and completes", async () => {
    const address = `jsonrpc://${json.address}`;
    assert.match(
      await succeeds("describe", address, "Shop.Place"),
      /Zorblax +string `json:"zorblax"`\n\tQuantity uint8/,
    );
    assert.equal(await succeeds("completions", "bash", "--", "call", address, "St"), "Stock.Count");
  });

  test("checks a call only when told to", async () => {
    const call = ["call", `jsonrpc://${json.address}`, "Shop.Place", "Quantiti=1"];
    await fails(2, /did you mean Quantity/, ...call, "--reflect");
    assert.equal(await succeeds(...call), '{"zorblax":"","Quantity":0}');
  });

  test("serves a piped REPL only when told to, but explains its errors", async () => {
    const input = "list Stock\nShop.Plaec\n";
    const told = await rpc("repl", gob.address, "--reflect", { input });
    assert.equal(told.stdout, "Stock.Count(string) int\n");
    const untold = await rpc("repl", gob.address, { input });
    assert.equal(untold.stdout, "");
    assert.match(untold.stderr, /does not list its methods.*did you mean Shop\.Place/s);
  });

  test("explains a misspelt method, unless it is turned off", async () => {
    await fails(1, /did you mean Stock\.Count/, "call", gob.address, "Stock.Cuont", "pens");
    await fails(
      1,
      /can't find method Stock\.Cuont\n$/,
      "call",
      gob.address,
      "Stock.Cuont",
      "pens",
      "--no-reflect",
    );
  });

  test("says what to do where it cannot read", async () => {
    const holder = createServer();
    await new Promise((resolve) => holder.listen(0, "127.0.0.1", resolve));
    const address = `:${holder.address().port}`;
    try {
      await fails(2, /is not a Go program.*\n.*--go PATH/, "list", address, "--reflect");
    } finally {
      await new Promise((resolve) => holder.close(resolve));
    }
    await fails(2, /no process on this machine listens.*\n.*container/, "list", address, "--reflect");
  });

  test("takes an executable for --go and --schema", async () => {
    const path = strippedBuild("tiny", "windows/amd64");
    assert.match(await succeeds("list", "--schema", path), /^Journal\.Add\(main\.Entry\) int64\n/);
    assert.equal(await succeeds("list", gob.address, "--go", peerPath("unlisted")), LIST);
  });
});
