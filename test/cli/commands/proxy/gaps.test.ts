import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { test } from "node:test";
import { dial, t } from "../../../../lib/mod.ts";
import { fails, rpc, succeeds } from "../../../support/command.ts";
import { describeGo, sharedPeer, startPeer } from "../../../support/go.ts";
import { ROOT, tempDir, until } from "../../../support/process.ts";
import { jsonLines, placeOf, recordedCalls, startProxy, startServe } from "../../../support/services.ts";

const TEXT = readFileSync(join(ROOT, "test/cli/commands/proxy/recording-v1.jsonl"), "utf8").trimEnd();
const CALLS = jsonLines(TEXT).filter(({ method }) => method).length;

describeGo("what a recording lacks is told", () => {
  const shop = sharedPeer("shop");
  const replay = async (text) => {
    using dir = tempDir({ calls: text });
    return await rpc("batch", shop.address, dir.file("calls"), "--ignore", "Number");
  };

  test("calls that could not be decoded leave a gap, which fails the replay", async () => {
    using dir = tempDir();
    await using go = await startPeer("ledger");
    await using proxy = await startProxy(
      go.address,
      "--record",
      dir.file("calls"),
      "--max-message-size",
      "1kB",
    );
    await using client = await dial(proxy.address);
    for (const count of [1, 5000, 2]) assert.equal((await client.call("Ledger.Repeat", count)).length, count);
    assert.match((await proxy.finish()).stderr, /calls may be missing from 1 connection/);
    const { code, stdout } = await rpc("batch", go.address, dir.file("calls"));
    const [replayed, gap] = jsonLines(stdout);
    assert.deepEqual([code, replayed.result, gap.method], [5, "x", null]);
    assert.match(gap.error, /calls are missing here, from connection 1/);
    await using standIn = await startServe(dir.file("calls"));
    await until(() => /lacks calls, first at line \d/.test(standIn.output().stderr));
  });

  test("so does a connection in another protocol", async () => {
    using dir = tempDir();
    await using proxy = await startProxy(shop.address, "--record", dir.file("calls"));
    const socket = connect(Number(placeOf(proxy.address).split(":")[1]), "127.0.0.1").resume();
    await once(socket.end('{"method":"Shop.Get","params":[{}],"id":1}\n'), "close");
    await proxy.finish();
    assert.equal((await rpc("batch", shop.address, dir.file("calls"))).code, 5);
  });

  for (const [edit, text] of [
    ["a comma after it", `${TEXT},\n`],
    ["a comma inside it", TEXT.replace(/\}$/, ",}")],
    ["a comment after it", `${TEXT}\n# checked\n`],
  ])
    test(`a last line with ${edit} is replayed`, async () => {
      const { code, stdout, stderr } = await replay(text);
      assert.deepEqual([code, jsonLines(stdout).length, stderr], [0, CALLS, ""]);
    });

  test("a last line that is damaged and not cut is refused", async () => {
    const inLatin1 = Buffer.from(TEXT.replace(/"Shop.HasLimit"/, '"Shöp"'), "latin1");
    for (const text of [`${TEXT}}`, `${TEXT}\ngarbage\n`, inLatin1]) {
      const { code, stdout } = await replay(text);
      const { error, outcome } = jsonLines(stdout).at(-1);
      assert.deepEqual([code, outcome], [2, "not run"]);
      assert.match(error, /line \d+: (bad JSON|this is not UTF-8)/);
    }
  });

  test("a recording of no calls does not pass", async () => {
    const { code, stderr } = await replay(TEXT.split("\n")[0]);
    assert.deepEqual([code, /has no calls/.test(stderr)], [2, true]);
  });

  test("a call that cannot be replayed is in the JUnit report", async () => {
    const unanswered = '{"connection":9,"method":"Shop.Get","args":{},"error":"closed","unanswered":true}';
    using dir = tempDir({ calls: `${TEXT}\n${unanswered}\n` });
    await rpc("batch", shop.address, dir.file("calls"), "--junit", dir.file("report.xml"));
    assert.match(
      readFileSync(dir.file("report.xml"), "utf8"),
      /<skipped message=".*1 recorded call could not/,
    );
  });

  test("a recording of which nothing can be replayed does not pass", async () => {
    const unanswered = '{"connection":1,"method":"Shop.Get","args":{},"error":"closed","unanswered":true}';
    using dir = tempDir({ calls: `${TEXT.split("\n")[0]}\n${unanswered}\n` });
    await fails(
      2,
      /1 recorded call could not be replayed.*no calls that can/s,
      "batch",
      shop.address,
      dir.file("calls"),
    );
  });

  test("a value with a great many omitted fields is kept as it was sent, and says so", async () => {
    const fields = Object.fromEntries(Array.from({ length: 100 }, (_, index) => [`F${index}`, t.int]));
    const rows = Array.from({ length: 12_000 }, (_, index) => (index === 7 ? { F9: 9 } : {}));
    using dir = tempDir();
    await using proxy = await startProxy(shop.address, "--record", dir.file("calls"));
    await using client = await dial(proxy.address);
    await assert.rejects(
      client.call("Shop.Absent", rows, { type: t.slice(t.struct(fields)) }),
      /can't find method/,
    );
    const { stdout } = await proxy.finish();
    for (const { args, argsAsSent } of [...jsonLines(stdout), ...recordedCalls(dir.file("calls"))])
      assert.deepEqual([argsAsSent, args], [true, rows]);
    await succeeds("batch", shop.address, dir.file("calls"));
  });
});
