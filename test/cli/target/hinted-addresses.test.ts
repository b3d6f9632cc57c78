import assert from "node:assert/strict";
import { test } from "node:test";
import { shellWithRpc } from "../../support/command.ts";
import { certificates, describeGo, startPeer } from "../../support/go.ts";

/** A wrong address, and the Go server that is at PLACE. */
const MISTAKES = [
  ["unix://PLACE", "netrpc -http -unix SOCKET"],
  ["PLACE", "netrpc -unix SOCKET"],
  ["jsonrpc2://PLACE", "jsonrpc2 -over http"],
  ["jsonrpc2+http://PLACE", "jsonrpc2 -over ws"],
  ["jsonrpc2+http://PLACE", "jsonrpc2"],
  ["jsonrpc2+http://PLACE", "netrpc -codec jsonrpc"],
  ["jsonrpc2+http://PLACE/rpc", "netrpc -http -path /rpc"],
  ["http://PLACE", "netrpc -codec jsonrpc"],
  ["tcp://PLACE/rpc", "netrpc -http -path /rpc"],
  ["tls://PLACE", "netrpc -http -tls CERTS"],
  ["tls://PLACE", "netrpc -http"],
  ["jsonrpc://PLACE", "netrpc -codec jsonrpc -tls CERTS"],
  ["jsonrpc2+http://PLACE", "jsonrpc2 -over http -tls CERTS"],
  ["jsonrpc2+https://PLACE", "jsonrpc2 -over http"],
  ["jsonrpc+tls://PLACE", "netrpc -codec jsonrpc"],
  ["duplex+http://PLACE", "duplex -over ws"],
];

describeGo("the address in a hint gets an answer", () => {
  for (const [mistake, command] of MISTAKES) {
    test(`${mistake} at ${command}`, async () => {
      using certs = certificates();
      using shell = shellWithRpc();
      const files = { SOCKET: certs.file("my socket"), CERTS: certs.path };
      await using go = await startPeer(...command.split(" ").map((word) => files[word] ?? word));
      const request = command.startsWith("duplex") ? "add 50 6" : "Arith.Multiply A:=7 B:=8";
      const trust = `SSL_CERT_DIR= SSL_CERT_FILE=${certs.file("ca.pem")}`;
      const call = (word) => shell.run(`${trust} rpc call ${word} ${request} --json-errors`);

      const { hint } = JSON.parse((await call(`'${mistake.replace("PLACE", go.address)}'`)).stderr);
      const [, detection, address] =
        /(rpc detect .*) prints|(?:use|write) ('.*'|[^\s,]+)/.exec(hint) ?? assert.fail(hint);
      const { stdout, stderr } = await call(address ?? `"$(${detection})"`);
      assert.equal(Number(stdout), 56, `${hint}\n${stderr}`);
    });
  }
});
