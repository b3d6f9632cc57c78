import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { rpc } from "../../../support/command.ts";
import { describeGo, peerPath, sharedPeer } from "../../../support/go.ts";
import { run } from "../../../support/process.ts";
import { jsonLines } from "../../../support/services.ts";

const [ASKED, ANSWERED] = [
  [
    { A: 17, B: 5 },
    { A: 100, B: 7 },
  ],
  [
    { Quo: 3, Rem: 2 },
    { Quo: 14, Rem: 2 },
  ],
];

describeGo("rpc decode of both directions of a connection", () => {
  const go = sharedPeer("transcript", "-shift", "1");
  const transcript = async (shift, ...flags) =>
    (await run([peerPath("transcript"), "-dial", go.address, "-shift", String(shift), ...flags])).bytes;
  const decode = async (input, ...flags) => {
    const { code, stdout, stderr } = await rpc("decode", ...flags, { input });
    return { code, stderr, bodies: jsonLines(stdout).filter((_, index) => index % 2) };
  };

  test("stops before the first value that it would misread, whichever numbers clash", async () => {
    const same = await transcript(1);
    const runs = [
      [same],
      [same, "--select", "$"],
      [gzipSync(same)],
      [await transcript(0)],
      [await transcript(2)],
    ];
    for (const words of runs) {
      const { code, stderr, bodies } = await decode(...words);
      assert.deepEqual([code, bodies], [2, [ASKED[0], ANSWERED[0]]]);
      assert.match(stderr, /value 5: .*\n.*put each direction in a file of its own/);
    }
  });

  test("reads them where no number clashes", async () => {
    const bodies = [ASKED[0], ANSWERED[0], ASKED[1], ANSWERED[1]];
    assert.deepEqual(await decode(await transcript(5)), { code: 0, stderr: "", bodies });
  });

  test("reads one after the other, and says what it assumed", async () => {
    const { code, stderr, bodies } = await decode(await transcript(1, "-apart"));
    assert.deepEqual([code, bodies], [0, [...ASKED, ...ANSWERED]]);
    assert.match(stderr, /several writers, taken to follow one another/);
  });
});
