// Each test does what a hint says, with the words that the hint gives.
// biome-ignore-all lint/suspicious/noTemplateCurlyInString: it is the syntax under test
import assert from "node:assert/strict";
import { createPrivateKey } from "node:crypto";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import { GobEncoder } from "../../../../lib/mod.ts";
import { fails, rpc, shellWithRpc, startRpc, succeeds } from "../../../support/command.ts";
import { certificates, describeGo, sharedPeer } from "../../../support/go.ts";

function found(pattern, text) {
  assert.match(text, pattern);
  return pattern.exec(text)[1];
}

describeGo("following a hint", () => {
  const go = sharedPeer("netrpc");

  for (const [method, wrong, pattern, expected] of [
    ["Test.Tag", '{"Zip":"it\'s","UserID":1}', /single quotes: (.*)/, "{UserID:1 Zip:it's}"],
    ["Test.Tag", `"Zip=@o'b"`, /write (.*)/, "{UserID:0 Zip:@o'b}"],
    ["Types.Bytes", ":text=@ann", /write (.*)/, "@ann"],
    ["Types.Text", "-5x", /put (--) before/, "-5x"],
    ["Types.Text", "@callback", /write (.*)/, "from the file"],
  ]) {
    test(`in a shell, after ${wrong}`, async () => {
      using shell = shellWithRpc({ callback: '"from the file"' });
      const call = (words) => shell.run(`rpc call ${go.address} ${method} -r ${words}`);
      const remedy = found(pattern, (await call(wrong)).stderr);
      const { stdout, stderr } = await call(remedy === "--" ? `-- ${wrong}` : remedy);
      assert.equal(stdout.trimEnd(), expected, stderr);
    });
  }

  for (const [wrong, pattern, retry, expected] of [
    ["Zip=@ann", /write (.*)/, (remedy) => remedy, "@ann"],
    ["Zip=job:$j.Quo", /for its value, write (.*?);/, (remedy) => `Zip=job:${remedy}`, "job:3"],
    ["Zip=job:$j.Quo", /for text, write (.*)/, (remedy) => `Zip=${remedy}`, "job:$j.Quo"],
    ["Zip=${HOME}", /for text, write (.*)/, (remedy) => `Zip=${remedy}`, "${HOME}"],
    ["--help", /for text, write (.*)/, (remedy) => `Zip=${remedy}`, "--help"],
  ]) {
    test(`in a line, after ${wrong}, to get ${expected}`, async () => {
      const say = (words) => rpc("repl", go.address, { input: `$j = Quo=3\nTest.Tag ${words}` });
      const { stdout, stderr } = await say(retry(found(pattern, (await say(wrong)).stderr)));
      assert.equal(JSON.parse(stdout), `{UserID:0 Zip:${expected}}`, stderr);
    });
  }

  test("the command that export prints runs the session", async () => {
    using shell = shellWithRpc({ lines: 'Arith.Multiply A=2 B=3\nexport "my calls"' });
    const command = found(/run it with (.*)/, (await shell.run(`rpc repl ${go.address} < lines`)).stderr);
    assert.equal(JSON.parse((await shell.run(command)).stdout).result, 6);
  });

  test("rpc serve opens an encrypted key in both ways that its hint names", async () => {
    using certs = certificates();
    const encryption = { type: "pkcs8", format: "pem", cipher: "aes-256-cbc", passphrase: "sesame" };
    writeFileSync(certs.file("locked.key"), createPrivateKey(certs.server.key).export(encryption));
    const serve = [
      "serve",
      "-l",
      "tls://:0",
      "--cert",
      certs.file("server.pem"),
      "--key",
      certs.file("locked.key"),
    ];
    const { stderr } = await rpc(...serve);
    const flag = [found(/with (--[\w-]+)/, stderr), "sesame"];
    const variable = [{ env: { [found(/or (RPC_\w+)/, stderr)]: "sesame" } }];
    for (const remedy of [flag, variable]) {
      await using serving = startRpc(...serve, ...remedy);
      const [address] = await serving.lines(1);
      assert.equal(
        await succeeds("call", address, "Arith.Multiply", "A=2", "B=3", "--cacert", certs.file("ca.pem")),
        "6",
      );
    }
  });

  test("a gob file over the limit names the flag that lifts it", async () => {
    const input = new GobEncoder().encode("x".repeat(2000));
    const { stderr } = await rpc("decode", "--max-message-size", "1KiB", { input });
    assert.equal(
      (await succeeds("decode", found(/hint: .*(--[\w-]+)/, stderr), "4KiB", { input })).length,
      2002,
    );
    await fails(2, /is it gob/, "decode", { input: Buffer.from("f87fffffffffffffff00", "hex") });
  });
});
