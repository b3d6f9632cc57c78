import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { BatchRunner } from "../../../../cli/commands/batch/runner.ts";
import { parseUserJson } from "../../../../cli/input/arguments.ts";
import { noPaint } from "../../../../cli/output/style.ts";
import { formatTable } from "../../../../cli/output/table.ts";
import { judgeReply } from "../../../../cli/script/expectation.ts";
import { expectingFlags } from "../../../../cli/script/read-checks.ts";
import { Script } from "../../../../cli/script/script.ts";
import { ScriptVariables } from "../../../../cli/script/variables.ts";
import { turns } from "../../../support/process.ts";

describe("costs that stay in proportion", () => {
  test("a batch starts no more lines while 32 MiB wait behind a slow one", async () => {
    let started = 0;
    let endSlowCall: (reply: number) => void;
    const call = async () =>
      started++ === 0 ? new Promise((resolve) => (endSlowCall = resolve)) : "x".repeat(2 ** 20);
    const lines = [];
    const report = ({ line }) => lines.push(line);
    const script = new Script(new ScriptVariables());
    await script.switchTo({ target: { address: ":1", flags: {} }, options: {}, client: { call } });
    const runner = new BatchRunner(script, { concurrency: 2, report, backpressure() {}, replayOf() {} });
    const running = runner.run(
      (async function* () {
        yield Array(50).fill("A.B");
      })(),
    );
    // These calls need no I/O, so after a few turns it has gone as far as it will.
    await turns();
    assert.equal(started, 33);
    endSlowCall(1);
    await running;
    assert.deepEqual(
      lines,
      Array.from({ length: 50 }, (_, index) => index + 1),
    );
  });

  test("a table of rows with different keys keeps every value", () => {
    const table = formatTable(
      Array.from({ length: 3000 }, (_, i) => ({ [`k${i}`]: i * 2 })),
      noPaint,
    );
    assert.ok(table.length < 100_000, `${table.length}`);
    assert.match(table, /^ row {2}column {2}value\n[\s\S]*\n2999 {2}k2999 {4}5998$/);
  });

  test("one long cell does not pad every row", () => {
    const long = "x".repeat(10_000);
    const table = formatTable([{ A: long, B: 1 }, ...Array(1000).fill({ A: "a", B: 2 })], noPaint);
    assert.ok(table.includes(`${long}  1\n`) && table.length < 20_000, `${table.length}`);
  });

  test("--expect compares long numbers by value", () => {
    const zeros = "0".repeat(20_000);
    const holds = (a, b) => judgeReply(expectingFlags([a]), parseUserJson(b)) === undefined;
    assert.deepEqual(
      [
        holds(`1${zeros}10`, `1${zeros}1e1`),
        holds(`1${zeros}1`, `1${zeros}2`),
        holds("1e9007199254740993", "1e9007199254740992"),
      ],
      [true, false, false],
    );
  });
});
