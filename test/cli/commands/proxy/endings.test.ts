// The proxy ends a connection in the way that the other side did. Go is at both ends.
import assert from "node:assert/strict";
import { test } from "node:test";
import { certificates, describeGo, peerPath, startPeer } from "../../../support/go.ts";
import { run } from "../../../support/process.ts";
import { placeOf, startProxy } from "../../../support/services.ts";

const SEEN = { reset: "last words, then a reset", close: "last words, then a clean end" };

describeGo("an ending behind the proxy", () => {
  for (const isSecure of [false, true]) {
    for (const side of ["server", "client"]) {
      for (const [ending, seen] of Object.entries(SEEN)) {
        test(`a ${side}'s ${ending}${isSecure ? ", under TLS" : ""}`, async () => {
          using certs = isSecure ? certificates() : undefined;
          const flagsOf = (each) => [
            ...(each === side ? ["-ends", ending] : []),
            ...(certs ? ["-tls", certs.path] : []),
          ];
          await using server = await startPeer("abrupt", ...flagsOf("server"));
          const words = certs
            ? [
                `jsonrpc+tls://${server.address}`,
                "--cacert",
                certs.file("ca.pem"),
                "--listen",
                "jsonrpc+tls://:0",
                "--listen-cert",
                certs.file("server.pem"),
                "--listen-key",
                certs.file("server.key"),
              ]
            : [`jsonrpc://${server.address}`];
          await using proxy = await startProxy(...words);
          const client = await run([
            peerPath("abrupt"),
            "-dial",
            placeOf(proxy.address),
            ...flagsOf("client"),
          ]);
          assert.equal(client.code, 0, client.stderr);
          assert.equal(side === "server" ? client.stdout.trim() : (await server.lines(2))[1], seen);
        });
      }
    }
  }
});
