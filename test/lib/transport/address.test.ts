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
    ["https://user:p@ss@h/café?key=secret#top", "https://h:443/caf%C3%A9"],
    ["https://user:secret@h:1/mail/ann@example.com", "https://h:1/mail/ann@example.com"],
    ["http://h:80/node/a@b:1", "http://h:80/node/a@b:1"],
    ["https://h/v1/pkg@1.2", "https://h:443/v1/pkg@1.2"],
    ["h:1?key=secret", "http://h:1"],
    ["user:secret@h:1/rpc", "http://h:1/rpc"],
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
    ["tcp://user:secret@h:1", /^tcp:..h:1 has a user or password, which only http and ws addresses take$/],
    ["tcp://h:1?key=secret", /^tcp:..h:1 has a query/],
    ["http://user:se/cret@h:1", /^bad address "http:..h:1"$/],
    ["http://user:se@cr/et@h:1/rpc", /^it is unclear where the host begins in http:..h:1.rpc$/],
    ["https://user:se@cr#et@h/rpc", /^it is unclear where the host begins in https:..h.rpc$/],
    ["http://user:123?secret@h:1", /^it is unclear where the host begins in http:..h:1$/],
    ["rpcx+redis://:123/secret@h:1/base", /^it is unclear where the host begins in rpcx.redis:..h:1.base$/],
    ["rpcx+etcd://user:a,b@h:1,i:1/base", /names one host, not a list/],
    ["http://user:secret@h:70000?key=secret", /^bad port in http:..h:70000$/],
    ["user:secret@h?key=secret", /^the address h has no port$/],
    ["quic@h:1", /bad address/],
    ["unix:///a", /not on the network/, { proxy: "h:1" }],
    ["tcp://h:1", /does not use HTTP/, { user: "a:b" }],
    ["unix://", /names no socket/],
    ["tcp://h:1", /does not use TLS/, { tls: { insecure: true } }],
    ["tcp://h:1", /does not use HTTP/, { headers: { A: "b" } }],
  ]) {
    test(`refuses ${JSON.stringify(text)}: ${message.source}`, () => {
      assert.throws(() => new Client(text, options), { code: "input", message });
    });
  }

  test("a near miss of a registry's scheme is told the right ones", () => {
    for (const scheme of ["redis", "rediss", "etcd", "rpcx+etcdv3", "rpcx+zookeeper"])
      assert.throws(() => new Client(`${scheme}://h:1/base`), { hint: /rpcx\+redis:.* or rpcx\+etcd:/ });
  });
});
