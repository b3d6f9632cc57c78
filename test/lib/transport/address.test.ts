import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Client } from "../../../lib/mod.ts";

describe("addresses", () => {
  for (const [text, explicit] of [
    ["[::1]:1", "[::1]:1"],
    ["gob+tcp://h:1", "tcp://h:1"],
    ["https://h/rpc", "https://h:443/rpc"],
    ["http+unix:///a b", "http+unix:///a b"],
    ["consul://h", "consul://h:8300"],
    ["nomad+tls://h", "nomad+tls://h:4647"],
    ["tcp@h:1", "rpcx://h:1"],
    ["unix@/a", "rpcx+unix:///a"],
    ["duplex+ws://h:1/", "duplex+ws://h:1"],
  ]) {
    test(`${text} is ${explicit}`, () => assert.equal(new Client(text).address, explicit));
  }

  for (const [text, message, options] of [
    ["", /is empty/],
    ["host", /no port/],
    [":70000", /bad port/],
    ["grpc://h:1", /unknown scheme/],
    ["rpcx+quic://h:1", /unknown transport/],
    ["tcp://h:1/path", /has a path/],
    ["http://user:secret@h:1", /^an address cannot hold a user or password$/],
    ["unix://", /names no socket/],
    ["tcp://h:1", /does not use TLS/, { tls: { insecure: true } }],
    ["tcp://h:1", /does not use HTTP/, { headers: { A: "b" } }],
  ]) {
    test(`refuses ${JSON.stringify(text)}: ${message.source}`, () => {
      assert.throws(() => new Client(text, options), { code: "input", message });
    });
  }
});
