import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { fails, succeeds } from "../../support/command.ts";
import { describeGo, PEERS, peerPath, startPeer } from "../../support/go.ts";
import { run, tempDir, until } from "../../support/process.ts";
import { placeOf, startServe } from "../../support/services.ts";

const SOURCE = join(PEERS, "shop");
const ORDER = {
  order_id: 7,
  placed: "2024-05-06T07:08:09Z",
  wait: "1m30s",
  receipt: "AP8=",
  price: 2,
  total: 2 ** 40,
  from: "10.0.0.1",
};

async function goClient(address, ...flags) {
  return (await run([peerPath("shop"), "-dial", placeOf(address), ...flags])).stdout.trim().split("\n");
}

const cannedWith = (order) => `{
  "Shop.Get": {"$cases": [{"$args": {"order_id": 7}, "$reply": ${order}}, {"$error": "no order for hunter2"}]},
  "Shop.Ticket": {"$turns": [{"number": 1, "desk": "front"}, {"number": 2, "desk": "front"}]}
}`;

describeGo("rpc serve --go", () => {
  test("a Go client reads canned replies and a module's results as it reads the real server's", async () => {
    await using go = await startPeer("shop");
    const real = await goClient(go.address);
    const pasted = await succeeds("call", go.address, "Shop.Get", "ID=7", "--go", SOURCE);
    using dir = tempDir({
      "written.json": cannedWith(JSON.stringify(ORDER)),
      "pasted.json": cannedWith(pasted),
      "shop.mjs": `export const Shop = { Get: ({ ID }) => ({ ...${JSON.stringify(ORDER)}, order_id: ID }) };`,
    });
    for (const [name, answered] of [
      ["written.json", 4],
      ["pasted.json", 4],
      ["shop.mjs", 1],
    ]) {
      await using served = await startServe(dir.file(name), "--go", SOURCE, "--listen", "jsonrpc://:0");
      const [gob, json] = await served.lines(2);
      const overGob = await goClient(gob);
      assert.deepEqual(overGob.slice(0, answered), real.slice(0, answered), name);
      assert.equal((await goClient(json, "-json"))[0], real[0], name);
      if (answered > 1) assert.match(overGob[4], /Shop.HasLimit has no canned reply in /);
    }
  });

  test("a nil pointer that rpc call printed as zero reaches a Go client as nil", async () => {
    await using go = await startPeer("shop");
    const pasted = await succeeds("call", go.address, "Shop.Get", "ID=7");
    assert.match(pasted, /"Shipped":"0001-.*"Discount":0/);
    using dir = tempDir({ "pasted.json": cannedWith(pasted) });
    await using served = await startServe(dir.file("pasted.json"), "--go", SOURCE);
    assert.equal((await goClient(served.address))[0], (await goClient(go.address))[0]);
  });

  test("a misfit is refused at the start, with its path", async () => {
    using dir = tempDir({ "misfit.json": cannedWith('{"ID": -1}'), "typo.json": '{"Shop.Gett": {}}' });
    await fails(2, /Shop.Get: \$cases\[0\]: .*ID.*uint/, "serve", dir.file("misfit.json"), "--go", SOURCE);
    await fails(
      2,
      /Shop.Gett: --go has no such method.*Shop.Get/s,
      "serve",
      dir.file("typo.json"),
      "--go",
      SOURCE,
    );
  });

  test("without it, the log says that a reply's type is a guess", async () => {
    using dir = tempDir({ "replies.json": JSON.stringify({ "Shop.Get": ORDER }) });
    await using served = await startServe(dir.file("replies.json"));
    await goClient(served.address);
    await until(() => /the reply of Shop.Get: its Go type is guessed.*--go/.test(served.output().stderr));
  });
});
