import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { fails } from "../../../support/command.ts";
import { describeGo, PEERS, peerPath, startPeer } from "../../../support/go.ts";
import { SEED } from "../../../support/oracle.ts";
import { run, tempDir, until } from "../../../support/process.ts";
import { jsonLines, placeOf, recordedCalls, startProxy, startServe } from "../../../support/services.ts";

const redacting = (...paths) => paths.flatMap((path) => ["--redact", path]);
const IN_ANY_SPELLING = [
  "password",
  "api_key",
  "$.Balance",
  "Born",
  "Words",
  "Codes",
  "Card",
  "Digest",
  "Origin",
  "Proof",
];
const SCHEMES = {
  gob: "tcp",
  jsonrpc: "jsonrpc",
  msgpack: "msgpack",
  msgpack2: "msgpack",
  cbor: "cbor",
  msgpackspec: "msgpackspec",
  rpcx: "rpcx",
  jsonrpc2: "jsonrpc2",
  lsp: "lsp",
  post: "jsonrpc2+http",
  qtalk: "qtalk",
  duplex: "duplex",
  birpc: "birpc",
};

describeGo("secrets of every type, planted at random places by a Go client", () => {
  for (const [index, [protocol, scheme]] of Object.entries(SCHEMES).entries()) {
    for (const isTyped of [false, true]) {
      test(`are in no file and no output on ${protocol}, ${isTyped ? "with" : "without"} types`, async () => {
        using dir = tempDir();
        await using go = await startPeer("vault", "-protocol", protocol);
        // Only types tell that the tag `code` names the field PIN.
        const types = isTyped
          ? ["--go", join(PEERS, "vault"), ...redacting("PIN")]
          : redacting("PIN", "code");
        const flags = ["--record", dir.file("calls"), ...redacting(...IN_ANY_SPELLING), ...types];
        await using proxy = await startProxy(`${scheme}://${go.address}`, ...flags);
        const seed = `${SEED * 100 + index * 2 + Number(isTyped)}`;
        const dial = [
          "-dial",
          placeOf(proxy.address).replace(/\/.*/, ""),
          "-protocol",
          protocol,
          "-seed",
          seed,
        ];
        const client = await run([peerPath("vault"), ...dial]);
        assert.equal(client.code, 0, client.stderr);
        const { hidden, shown } = JSON.parse(client.stdout);
        const { stdout, stderr } = await proxy.finish();
        const file = readFileSync(dir.file("calls"), "utf8");
        assert.ok(hidden.length > 500);
        for (const [place, text] of Object.entries({ file, stdout, stderr })) {
          const leak = hidden.find((piece) => text.includes(piece));
          const around = leak && text.slice(Math.max(0, text.indexOf(leak) - 200), text.indexOf(leak) + 60);
          assert.equal(leak, undefined, `${place} has ${leak}: ${around}`);
        }
        for (const text of [file, stdout])
          assert.deepEqual(
            shown.filter((label) => !text.includes(label)),
            [],
          );
      });
    }
  }
});

describeGo("--redact", () => {
  const LEDGER = ["--go", join(PEERS, "ledger")];

  for (const [codec, scheme] of [
    ["gob", "tcp"],
    ["jsonrpc", "jsonrpc"],
  ]) {
    const login = async (address, ...passwords) =>
      (await run([peerPath("ledger"), "-dial", placeOf(address), "-codec", codec, "login", ...passwords]))
        .stdout;

    for (const path of ["otp", "Second", "$.Second", "args.otp", "$.args.second"])
      test(`takes ${path} for a field on ${codec}`, async () => {
        await using go = await startPeer("ledger", "-codec", codec);
        await using proxy = await startProxy(`${scheme}://${go.address}`, ...LEDGER, "--redact", path);
        await login(proxy.address, "hunter2");
        const [{ args }] = jsonLines((await proxy.finish()).stdout);
        assert.deepEqual(Object.values(args), ["ada", "hunter2", "key-0123", { $redacted: true }]);
      });

    test(`a stand-in tells an empty password from a hidden one on ${codec}, and shows neither`, async () => {
      using dir = tempDir();
      await using go = await startPeer("ledger", "-codec", codec);
      const standInFor = async (...passwords) => {
        const flags = ["--record", dir.file("calls"), "--redact", "Password"];
        await using proxy = await startProxy(`${scheme}://${go.address}`, ...flags);
        await login(proxy.address, ...passwords);
        await proxy.finish();
        assert.equal(recordedCalls(dir.file("calls")).length, passwords.length);
        return await startServe(dir.file("calls"));
      };
      for (const recorded of [
        ["hunter2", ""],
        ["", "hunter2"],
      ]) {
        await using standIn = await standInFor(...recorded);
        assert.equal(
          await login(standIn.address, "", "hunter2", ""),
          " no password\nwelcome <nil>\n no password\n",
        );
      }
      await using standIn = await standInFor("");
      const refusal = await login(standIn.address, "hunter2");
      assert.match(refusal, /no call to Ledger.Login .*a redacted part differs/);
      await until(() => standIn.output().stderr.includes("no call to"));
      assert.doesNotMatch(refusal + standIn.output().stderr, /hunter2/);
    });
  }

  test("with types, a path that can match nothing is refused before anything listens", async () => {
    const shop = ["proxy", ":1", "--go", join(PEERS, "shop")];
    await fails(2, /--redact Pasword names no field.*did you mean Password/s, ...shop, "--redact", "Pasword");
    await fails(2, /result.Password names no field/, ...shop, "--redact", "result.Password");
  });

  test("one that only a map's key can match gets a note at the start", async () => {
    await using proxy = await startProxy(":1", ...LEDGER, "--redact", "Pasword");
    assert.match(proxy.output().stderr, /Pasword names no field.*only a key.*did you mean Password/);
  });
});
