// Each check passes against the first build of a Go server, and fails after one change to it.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import { rpc, succeeds } from "../../support/command.ts";
import { describeGo, PEERS, peerPath, sharedPeer, startPeer } from "../../support/go.ts";
import { run, tempDir } from "../../support/process.ts";
import { jsonLines, placeOf, startProxy } from "../../support/services.ts";

const SOURCE = join(PEERS, "ledger");
const SCHEMES = { gob: "tcp", jsonrpc: "jsonrpc", msgpack: "msgpack" };

/** A change to the reply, a check that it breaks, and the place that a replay names. */
const CHANGES = [
  ["state", "St=Held", /(St|state): expected 1, got 2/],
  ["zero", "state=Held", /(St|state): expected 1, got 0/],
  ["promoted", "written_by=ada", /(Author|written_by): expected "ada", got "bob"/],
  ["nanosecond", "CreatedAt=2024-05-06T07:08:09Z", /CreatedAt|created_at/],
  ["bytes", "Data.$contains=hell", /Data: expected/],
  [
    "digit",
    "Lines[1].Cents=9007199254740992",
    /Lines\[1\].Cents: expected 9007199254740992, got 9007199254740993/,
  ],
  ["shorter", "Lines.$length=2", /Lines: expected 2 elements, got 1/],
  ["order", "Lines[0].Item.$regex=^te", /Lines\[0\]/],
  ["key", "Labels.debug.$exists=false", /Labels.debug: expected no such field/],
  ["nil", "Labels.env=prod", /Labels: expected/],
  ["error", "ID.$gte=7", /no such account/],
];

/** The ledger's source as it is after a change to the argument of Append. */
function sourceWith(argument) {
  const [main, changes] = ["main.go", "changes.go"].map((name) => readFileSync(join(SOURCE, name), "utf8"));
  const types = changes.slice(changes.indexOf("type Renamed"), changes.indexOf("func serviceAfter"));
  return tempDir({ "main.go": main.replace("Append(_ Request", `Append(_ ${argument}`) + types });
}

for (const [codec, scheme] of Object.entries(SCHEMES)) {
  describeGo(`on ${codec}`, () => {
    const first = sharedPeer("ledger", "-codec", codec);
    const at = ({ address }) => `${scheme}://${address}`;
    const changed = (change) => startPeer("ledger", "-codec", codec, "-change", change);
    const dir = tempDir();
    const [types, recording] = [["--go", dir.file("types.json")], dir.file("calls.jsonl")];
    const line = (check) => `Ledger.Get 7 --expect ${check}`;
    const failuresOf = ({ stdout }) => jsonLines(stdout).filter(({ code }) => code);

    before(async () => {
      await succeeds("gen", "schema", "--go", SOURCE, "--out", types[1]);
      await using proxy = await startProxy(at(first), "--record", recording);
      await run([peerPath("ledger"), "-dial", placeOf(proxy.address), "-codec", codec]);
      await proxy.finish();
    });
    after(() => dir[Symbol.dispose]());

    test("every check holds of the first build, and so does its recording", async () => {
      const input = CHANGES.map(([, check]) => line(check)).join("\n");
      await succeeds("batch", at(first), ...types, { input });
      assert.equal(jsonLines(await succeeds("batch", at(first), recording, ...types)).length, 3);
    });

    for (const [change, check, place] of CHANGES)
      test(`--expect ${check} and a replay fail after the change "${change}"`, async () => {
        await using go = await changed(change);
        const [called, replayed] = await Promise.all([
          rpc("call", at(go), "Ledger.Get", "7", ...types, "--expect", check),
          rpc("batch", at(go), recording),
        ]);
        const code = change === "error" ? 1 : 5;
        assert.deepEqual([called.code, replayed.code], [code, code], called.stderr);
        assert.deepEqual(
          failuresOf(replayed).map(({ method }) => method),
          ["Ledger.Get"],
        );
        assert.match(failuresOf(replayed)[0].error, place);
      });

    test("wait ends at once with the executable's types, and times out after a change", async () => {
      const wait = (go, time) =>
        rpc(
          "wait",
          at(go),
          "Ledger.Get",
          "7",
          "--reflect",
          "--expect",
          "Data.$contains=hell",
          "--timeout",
          time,
        );
      assert.equal((await wait(first, "60s")).code, 0);
      await using go = await changed("bytes");
      assert.equal((await wait(go, "1s")).code, 4);
    });

    test("--select and --ignore take the same paths", async () => {
      await using go = await changed("nanosecond");
      const ignoring = ["created_at", "createdat", "$.CreatedAt", "result.created_at"].map((path) =>
        succeeds("batch", at(go), recording, "--ignore", path),
      );
      await Promise.all(ignoring);
      await using other = await changed("promoted");
      for (const path of ["Author", "written_by"]) {
        await succeeds("batch", at(other), recording, ...types, "--ignore", path);
        assert.equal(
          await succeeds("call", at(other), "Ledger.Get", "7", ...types, "--select", path),
          '"bob"',
        );
      }
    });

    test("a peer's data with the shape of our mark is checked as any other", async () => {
      await using go = await changed("mark");
      assert.match(
        failuresOf(await rpc("batch", at(go), recording))[0].error,
        /\$redacted: expected true, got false/,
      );
      const { code, stderr } = await rpc("call", at(first), "Ledger.Mark", "0", "--expect", "Status=ok");
      assert.equal(code, 5, stderr);
    });

    describe("a replay names a field that the server would drop, and does not send it", () => {
      for (const [change, argument, field] of [
        ["renamed", "Renamed", /drop (LeaderCommit|leader_commit) /],
        ["respelt", "Respelt", /drop (LeaderCommit|leader_commit) /],
        ["shrunk", "Shrunk", /drop Entries\[0\].Command /],
      ])
        test(change, async () => {
          await using go = await changed(change);
          using source = sourceWith(argument);
          // A gob server can be asked.
          for (const flags of codec === "gob"
            ? [[], ["--go", source.path, "--no-probe"]]
            : [["--go", source.path]]) {
            const replayed = await rpc("batch", at(go), recording, ...flags);
            assert.equal(replayed.code, 5, replayed.stderr);
            assert.match(failuresOf(replayed)[0].error, field);
          }
          await succeeds("batch", at(go), recording, "--go", source.path, "--allow-unknown-fields");
          assert.equal(await succeeds("call", at(go), "Ledger.Appended", "0"), "1");
        });

      test("but passes one that has only gained fields", async () => {
        await using go = await changed("grown");
        using source = sourceWith("Grown");
        await succeeds("batch", at(go), recording, "--go", source.path);
      });
    });

    if (codec === "msgpack") return;
    test("a recorded time is the same at any offset", async () => {
      await using go = await changed("zone");
      writeFileSync(
        dir.file("edited"),
        readFileSync(recording, "utf8").replace("07:08:09Z", "07:08:09+00:00"),
      );
      for (const server of [first, go]) await succeeds("batch", at(server), dir.file("edited"));
    });

    test("a map's key that is spelt like an operator is data", async () => {
      const labels = ["call", at(first), "Ledger.Get", "7", "--select", "Labels", "--expect"];
      await succeeds(...labels, '{"$gt":"a"}');
      await succeeds(...labels, '{"$gt":"a","env":"prod"}');
      assert.equal((await rpc(...labels, '{"$gt":"b"}')).code, 5);
      assert.match((await rpc(...labels, '{"$lt":"a"}')).stderr, /as operators, \$lt takes a number/);
    });
  });
}
