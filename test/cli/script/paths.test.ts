// A path means the same to every flag that takes one, on every protocol.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { rpc, succeeds } from "../../support/command.ts";
import { describeGo, PEERS, sharedPeer, startPeer } from "../../support/go.ts";
import { tempDir } from "../../support/process.ts";
import { jsonLines, startProxy, startServe } from "../../support/services.ts";

const TYPES = ["--go", join(PEERS, "ledger")];
/** A path, what it leads to, and another value. */
const PATHS = [
  ["Audit.Author", '"ada"', '"bob"'],
  ["Lines[].Item", '["tea","jam"]', '["tea","ham"]'],
  ["extra.inner", '{"n":1}', '{"n":2}'],
  ["Extra.tags[0]", '"a"', '"b"'],
];

for (const [codec, scheme] of Object.entries({ gob: "tcp", jsonrpc: "jsonrpc" })) {
  describeGo(`paths on ${codec}`, () => {
    const go = sharedPeer("ledger", "-codec", codec);
    const address = () => `${scheme}://${go.address}`;
    const batch = (lines, ...flags) =>
      rpc("batch", address(), ...TYPES, ...flags, { input: lines.join("\n") });

    for (const [path, value, other] of PATHS) {
      test(`${path} is the same to --select, --expect and --ignore`, async () => {
        const lines = [value, other].map((json) => `Ledger.Note --expect ${path}:=${json}`);
        const [selected, checked, ignored] = await Promise.all([
          succeeds("call", address(), "Ledger.Note", ...TYPES, "--select", path),
          batch(lines),
          batch(lines, "--ignore", path),
        ]);
        const codes = jsonLines(checked.stdout).map(({ code }) => code);
        assert.deepEqual([selected, codes, ignored.code], [value, [undefined, "expectation"], 0]);
      });
    }

    for (const path of ["Audit", "Audit.Author"]) {
      test(`--redact ${path} hides what is embedded, and no more`, async () => {
        await using proxy = await startProxy(address(), ...TYPES, "--redact", path);
        await succeeds("call", proxy.address, "Ledger.Note", ...TYPES);
        const { stdout } = await proxy.finish();
        assert.deepEqual([/ada/.test(stdout), /tea/.test(stdout)], [false, true]);
      });
    }

    test("a canned case looks into a json.RawMessage", async () => {
      const cases = [{ $args: { extra: { id: 7 } }, $error: "seven" }, { $error: "other" }];
      using dir = tempDir({ "replies.json": JSON.stringify({ "Ledger.Note": { $cases: cases } }) });
      await using served = await startServe(dir.file("replies.json"), ...TYPES, "--listen", `${scheme}://:0`);
      const input = [7, 8].map((id) => `Ledger.Note extra:={"id":${id},"more":1}`).join("\n");
      const { stdout } = await rpc("batch", (await served.lines(2))[1], ...TYPES, { input });
      assert.deepEqual(
        jsonLines(stdout).map(({ error }) => error),
        ["seven", "other"],
      );
    });

    test("a replay shows nothing that its recording hides, and still fails when it should", async () => {
      using dir = tempDir();
      const [calls, report] = [dir.file("calls"), dir.file("report.xml")];
      const redacting = ["--redact", "Password", "--redact", "api_key"];
      await using proxy = await startProxy(address(), "--record", calls, ...redacting);
      const input = "Ledger.Token User=ada\nLedger.Token User=eve Password=hunter2";
      await rpc("batch", proxy.address, ...TYPES, { input });
      await proxy.finish();
      const marked = readFileSync(calls, "utf8");
      writeFileSync(calls, marked.replace('"Password":{"$redacted":true}', '"Password":"hunter2"'));
      await using changed = await startPeer("ledger", "-codec", codec, "-change", "zone");
      for (const [server, expected] of [
        [go, 0],
        [changed, 5],
      ]) {
        const { code, stdout, stderr } = await rpc("batch", server.address, calls, "--junit", report);
        assert.equal(code, expected, stdout);
        assert.match(stdout, /password \\"\*\*\*/);
        assert.doesNotMatch(stdout + stderr + readFileSync(report, "utf8"), /hunter2|key-0123/);
      }
    });
  });
}
