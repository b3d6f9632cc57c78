import assert from "node:assert/strict";
import { test } from "node:test";
import { Client, detect } from "../../../lib/mod.ts";
import { certificates, describeGo, sharedPeer, startPeer } from "../../support/go.ts";
import { freePort } from "../../support/servers.ts";
import { callOnce, logOf, USER, USERINFO, WAYS } from "../../support/web.ts";

/** Only the proxy can look this name up, so an answer shows that it was used. */
const behindProxy = ({ address }) => address.replace("127.0.0.1", "rpc.test");

for (const [kind, ...flags] of [["http"], ["socks5", "-socks"]]) {
  describeGo(`through a proxy: ${kind}`, () => {
    const server = sharedPeer("proxy", "-user", USER, ...flags);
    const web = sharedPeer("web");
    const raw = sharedPeer("netrpc");
    const proxy = () => `${kind}://${USERINFO}@${server.address}`;

    test("calls, a list and detect go through, and the server sees no credentials of the proxy", async () => {
      const options = { proxy: proxy() };
      assert.equal(await callOnce(behindProxy(raw), options), 56);
      assert.equal((await detect(behindProxy(raw), options)).address, `tcp://${behindProxy(raw)}`);
      for (const [scheme, path] of WAYS)
        assert.equal(await callOnce(`${scheme}://${behindProxy(web)}/${path}?k=1`, options), 56);
      await using client = new Client(`http://${behindProxy(web)}/api/_goRPC_`, options);
      assert.equal((await client.list()).length, 2);
      assert.doesNotMatch(JSON.stringify(await logOf(web)), /Authorization/);
    });

    test("TLS runs inside the tunnel, and is verified", async () => {
      using certs = certificates();
      await using secure = await startPeer("web", "-tls", certs.path);
      const address = `jsonrpc2+https://${behindProxy(secure)}/post`;
      assert.equal(await callOnce(address, { proxy: proxy(), tls: { ca: certs.ca } }), 56);
      await assert.rejects(callOnce(address, { proxy: proxy() }), { hint: /--cacert/ });
    });

    test("a failure names the proxy and the cause", async () => {
      const fails = (address, through, expected) =>
        assert.rejects(callOnce(address, { proxy: through }), { sent: false, ...expected });
      const wrong = `${kind}://ann:wrong@${server.address}`;
      await fails(behindProxy(raw), wrong, { message: /^the proxy/, hint: /proxy's credentials/ });
      await fails(`jsonrpc2+http://${behindProxy(web)}/post`, wrong, { hint: /proxy's credentials/ });
      await fails(raw.address, proxy(), { message: /^the proxy .*(no route|cannot be reached)/ });
      await fails(raw.address, `${kind}://127.0.0.1:${await freePort()}`, {
        message: /the proxy .* refused/,
      });
      await fails(raw.address, "ftp://ann:secret@h:1", { code: "input", message: 'bad proxy "ftp://h:1"' });
    });
  });
}

describeGo("an HTTP proxy that makes no tunnels", () => {
  test("still carries a plain POST", async () => {
    await using proxy = await startPeer("proxy", "-no-tunnels");
    await using web = await startPeer("web");
    const options = { proxy: proxy.address };
    assert.equal(await callOnce(`jsonrpc2+http://${behindProxy(web)}/post`, options), 56);
    await assert.rejects(callOnce(`jsonrpc2+ws://${behindProxy(web)}/ws`, options), {
      message: /no tunnels here/,
    });
  });
});
