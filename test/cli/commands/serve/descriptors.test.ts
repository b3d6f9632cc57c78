import assert from "node:assert/strict";
import { connect } from "node:net";
import { test } from "node:test";
import { Client } from "../../../../lib/mod.ts";
import { RPC } from "../../../support/command.ts";
import { start, until } from "../../../support/process.ts";
import { portOf } from "../../../support/servers.ts";

const DESCRIPTORS = 128;

test("rpc serve serves again after it has run out of descriptors", async () => {
  const limited = ["sh", "-c", `ulimit -n ${DESCRIPTORS} && exec "$@"`, "sh"];
  await using serving = start([...limited, ...RPC, "serve", "--quiet", "--listen", "jsonrpc://:0"]);
  const [address] = await serving.lines(1);
  const multiply = async (timeout) => {
    await using client = new Client(address, { timeout });
    return (await client.go("Arith.Multiply", { A: 2, B: 3 }).done).reply;
  };
  assert.equal(await multiply(), 6);
  const crowd = Array.from({ length: DESCRIPTORS }, () =>
    connect(portOf(address), "127.0.0.1").on("error", () => {}),
  );
  await until(async () => (await multiply(300)) === undefined);
  for (const socket of crowd) socket.destroy();
  await until(async () => (await multiply(1000)) === 6);
});
