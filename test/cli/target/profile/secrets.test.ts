// biome-ignore-all lint/suspicious/noTemplateCurlyInString: These are a profile's variables.
import assert from "node:assert/strict";
import { test } from "node:test";
import { rpc } from "../../../support/command.ts";
import { describeGo, sharedPeer } from "../../../support/go.ts";
import { tempDir } from "../../../support/process.ts";

const KEY = "-----BEGIN PRIVATE KEY-----\nSecretAAAA//BBBB\nab==\n-----END PRIVATE KEY-----\n";
const CASES = [
  [{ go: "${TOKEN}" }, "Secret-token-1234"],
  [{ go: "${TOKEN}" }, "Secret"],
  [{ go: ["api/${TOKEN}"] }, "Secret//token/1234/"],
  [{ cacert: "${TOKEN}" }, KEY],
  [{ cert: "rpc.json", key: "${TOKEN}" }, KEY],
  [{ addr: "unix://${TOKEN}" }, "Secret//token-1234"],
  [{ addr: "${TOKEN}://127.0.0.1:1" }, "SecretToken"],
  [{ path: "${TOKEN}" }, 'Secret "token" 1234'],
  [{ codec: "${TOKEN}" }, "Secret\\token"],
];

describeGo("an error about a setting that came from a variable", () => {
  const go = sharedPeer("netrpc");

  for (const [settings, TOKEN] of CASES) {
    test(`names the variable for ${JSON.stringify(settings)}, which is ${JSON.stringify(TOKEN.slice(0, 20))}`, async () => {
      const addr = `${settings.cacert || settings.cert ? "tls://" : ""}${go.address}`;
      using dir = tempDir({ "rpc.json": JSON.stringify({ profiles: { p: { addr, ...settings } } }) });
      const { stderr } = await rpc("call", "-p", "p", "Arith.Multiply", { cwd: dir.path, env: { TOKEN } });
      assert.match(stderr, /^error: .*\$\{TOKEN\}/);
      assert.doesNotMatch(stderr, /secret/i);
    });
  }
});
