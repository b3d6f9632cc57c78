import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { dial, readSchema, Server, Time } from "../../../lib/mod.ts";
import { loadGenerated } from "../../support/generated.ts";
import { describeGo, peerPath } from "../../support/go.ts";
import { run, tempDir } from "../../support/process.ts";

const AT = "2024-05-06T07:08:09.000000001Z";
const LINE = { Product: "lamp", Count: 2 };
const ORDER = { ID: 7, Placed: Time.parse(AT), Secret: "s", Lines: [LINE], ByCode: new Map([[3, LINE]]) };
const BOOK = { Title: "Emma", Name: "Austen", Borrower: "" };

describeGo("a typed server on msgpack://", () => {
  const dir = tempDir();
  const server = new Server();
  const given = [];
  let api = null;
  let address = "";
  let results = null;
  before(async () => {
    api = await loadGenerated(dir, "api.ts", await readSchema([peerPath("generations")]));
    const stamp = () => ({ At: AT });
    const lend = (line) => given.push(line) && BOOK;
    api.register(server, {
      Orders: { Get: () => ORDER, Book: () => BOOK, Lend: lend, Stamp: stamp, Renew: stamp },
    });
    address = await server.listen("msgpack://127.0.0.1:0");
    results = JSON.parse((await run([peerPath("generations"), address.replace(/.*\/\//, "")])).stdout);
  });
  after(async () => {
    await server.close();
    dir[Symbol.dispose]();
  });

  test("gives tagged fields to both generations of go-msgpack, though the call shows neither", () => {
    const line = { product_id: "lamp", Count: 2 };
    const order = { id: 7, placed_at: AT, Lines: [line], by_code: { 3: line } };
    assert.deepEqual([results["v0.5 Get"], results["v2 Get"]], [order, order]);
  });

  test("follows the argument where no reply suits both", () => {
    for (const generation of ["v0.5", "v2"]) {
      assert.deepEqual(results[`${generation} Lend`], { Name: "Emma", author: "Austen", borrower: "" });
      assert.deepEqual(results[`${generation} Renew`], { At: AT });
    }
  });

  test("never lets a client misread such a reply when the argument shows nothing", () => {
    for (const generation of ["v0.5", "v2"])
      assert.match(
        results[`${generation} Book`],
        /Name: go-msgpack v0.5 and go-msgpack v2 read this differently/,
      );
    assert.deepEqual(results["v0.5 Stamp"], { At: AT });
    assert.match(results["v2 Stamp"], /decoding time/);
  });

  test("and a typed client see each field once, though it travels under two keys", async () => {
    await using client = await dial(address);
    const { Orders } = api.bind(client);
    assert.deepEqual(await Orders.Get(1), ORDER);
    await Orders.Lend(LINE).catch(() => {});
    assert.deepEqual(given.at(-1), LINE);
  });
});
