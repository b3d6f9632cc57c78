import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { fails, succeeds } from "../../support/command.ts";
import { describeGo, PEERS, sharedPeer } from "../../support/go.ts";

describeGo("rpc describe", () => {
  const raw = sharedPeer("netrpc");
  const http = sharedPeer("netrpc", "-http");
  const source = ["--go", join(PEERS, "netrpc")];

  test("describe probes a server, and names its reply where there is a page", async () => {
    const text = await succeeds("describe", http.address, "Test.Echo", "ratio", "At.Lat");
    assert.match(
      text,
      /^func \(Test\) Echo\(args service.Record, reply \*service.Record\) error\n[\s\S]*Ratio +float64[\s\S]*type service.Point struct/,
    );
    assert.deepEqual(JSON.parse(await succeeds("describe", raw.address, "Arith.Divide", "--json")).template, {
      A: 0,
      B: 0,
    });
    await fails(1, /can't find method/, "describe", raw.address, "Arith.Nope");
  });

  test("source gives everything, with no server, and its template is a valid argument", async () => {
    assert.match(
      await succeeds("describe", "Types.Person", ...source),
      /^\/\/ Person counts[\s\S]*\t\/\/ Where they live online.\n\tHomeURL/,
    );
    for (const method of ["Types.Person", "Types.Differences"]) {
      const input = await succeeds("describe", method, "--template", ...source);
      await succeeds("call", raw.address, method, "-", { input });
    }
    await fails(2, /did you mean Types.Person/, "describe", "Types.Persno", ...source);
    await fails(2, /did you mean HomeURL/, "call", raw.address, "Types.Person", "HomeULR=x", ...source);
  });
});
