import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { unwrapGob } from "../../../../cli/commands/decode/forms/unwrap.ts";
import { fails } from "../../../support/command.ts";
import { describeGo, peerPath } from "../../../support/go.ts";
import { run } from "../../../support/process.ts";

describeGo("rpc decode of text with a great many parts", () => {
  test("refuses 16 MB of gzipped commas", () =>
    fails(2, /is it gob\?/, "decode", { input: gzipSync(",".repeat(16e6)) }));

  test("finds gob in the last of 2,000 columns, and after 300,000 null rows", async () => {
    const { bytes } = await run([peerPath("gobfile"), "write", "rows", "2"]);
    for (const before of ["1,".repeat(1999), "1,\n".repeat(300_000).concat("2,")]) {
      const { streams } = unwrapGob(Buffer.from(before + bytes.toString("hex")), 2 ** 26);
      assert.deepEqual(streams, [bytes]);
    }
  });
});
