import assert from "node:assert/strict";
import { test } from "node:test";
import { isPositional, outlineAt, speaksUnasked } from "../../../cli/target/target.ts";

test("only a scheme names a protocol, never a host that is called like one", () => {
  for (const [address, positional, unasked] of [
    ["duplex://host:1", true, true],
    ["QTALK+ws://host:1", true, true],
    ["rpcx://host:1", false, true],
    ["tcp@host:1", false, true],
    ["jsonrpc2+stdio://ssh me@host", false, true],
    ["duplex:9000", false, false],
    ["qtalk.example:9000", false, false],
    ["rpcx:8972", false, false],
    ["tcp://jsonrpc2:1", false, false],
    [undefined, false, false],
  ])
    assert.deepEqual(
      [isPositional(address), speaksUnasked(outlineAt(address))],
      [positional, unasked],
      address,
    );
});
