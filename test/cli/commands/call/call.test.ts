import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { describe, test } from "node:test";
import manifest from "../../../../package.json" with { type: "json" };
import { fails, rpc, shellWithRpc, startRpc, succeeds } from "../../../support/command.ts";
import { certificates, describeGo, sharedPeer, startPeer } from "../../../support/go.ts";
import { tempDir, until } from "../../../support/process.ts";
import { freePort, portOf, rawServer } from "../../../support/servers.ts";
import { startStalled } from "../../../support/stalled.ts";

const MULTIPLY = ["Arith.Multiply", '{"A":7,"B":8}'];

describe("rpc call on the demo", () => {
  test("prints 56, and says that it is the demo", async () => {
    const { stdout, stderr } = await rpc("call", ...MULTIPLY);
    assert.equal(stdout, "56\n");
    assert.match(stderr, /^[^\n]*demo[^\n]*\n$/);
    assert.equal(await succeeds("--timeout", "5s", "call", "Arith.Multiply", '<"A":7,"B":8>'), "56");
  });

  test("help, version and usage errors", async () => {
    assert.equal(await succeeds("--version"), manifest.version);
    assert.match(await succeeds("--help"), /call[\s\S]*Examples:/);
    assert.match(await succeeds("call", "--help"), /--expect[\s\S]*Examples:/);
    await fails(2, /no command/);
    await fails(2, /did you mean call/, "cal");
    await fails(2, /unknown option '--timeuot'\n.*did you mean --timeout/, "call", "--timeuot", "1s", "A.B");
    await fails(
      2,
      /line 1, column 8[\s\S]*\{"A":7 "B":8\}\n {9}\^/,
      "call",
      "Arith.Multiply",
      '{"A":7 "B":8}',
    );
  });

  test("an empty or portless address never reaches the demo", async () => {
    await fails(2, /address is empty/, "call", "", ...MULTIPLY);
    await fails(2, /address is empty/, "call", ...MULTIPLY, { env: { RPC_ADDR: "" } });
    await fails(2, /not an address/, "call", "example.internal", "Arith.Multiply");
  });

  test("output formats", async () => {
    const cities = ["call", "Geo.Cities", "Country=PT"];
    assert.equal(await succeeds(...cities, "--select", "[].At.Lat"), "[38.72,41.15]");
    assert.equal(await succeeds(...cities, "--select", "[-1].Name", "-r"), "Porto");
    assert.equal(
      await succeeds(...cities, "-o", "table"),
      "Name    Country  At.Lat  At.Lon\nLisbon  PT        38.72   -9.14\nPorto   PT        41.15   -8.61",
    );
    assert.equal(
      await succeeds("call", "Arith.Divide", "A=7", "B=2", "-o", "pretty"),
      '{\n  "Quo": 3,\n  "Rem": 1\n}',
    );
    assert.equal(await succeeds("call", ...MULTIPLY, { env: { FORCE_COLOR: "1" } }), "\x1b[33m56\x1b[39m");
    await fails(5, /there is no \[0\].Nope: \[0\] is an object with Name/, ...cities, "--select", "[0].Nope");
  });

  test("expectations", async () => {
    const divide = ["call", "Arith.Divide", "A=7"];
    await succeeds(...divide, "B=2", "--expect", "{Quo: 3.0}");
    await succeeds(...divide, "--expect-error", "by zero");
    const { code, stderr } = await rpc(...divide, "B=2", "--expect", '{"Quo":4,"X":1}');
    assert.equal(code, 5);
    assert.match(stderr, /Quo: expected 4, got 3\n {2}X: expected 1, but there is no such field/);
    await fails(5, /expected an error containing "other"/, ...divide, "--expect-error", "other");
    await fails(1, /divide by zero/, ...divide, "--expect", "1");
  });
});

describeGo("rpc call against Go", () => {
  const go = sharedPeer("netrpc");
  const http = sharedPeer("netrpc", "-http");

  for (const scheme of ["tcp", "http", "unix", "http+unix", "tls", "https"]) {
    test(`answers and exit codes over ${scheme}`, async () => {
      using certs = certificates();
      const isSecure = scheme === "tls" || scheme === "https";
      const flags = [
        scheme.startsWith("http") && "-http",
        scheme.includes("unix") && ["-unix", certs.file("s")],
        isSecure && ["-tls", certs.path],
      ];
      await using peer = await startPeer("netrpc", ...flags.filter(Boolean).flat());
      const call = [
        "call",
        `${scheme}://${peer.address}`,
        ...(isSecure ? ["--cacert", certs.file("ca.pem")] : []),
      ];
      assert.equal(await succeeds(...call, ...MULTIPLY), "56");
      await fails(1, /divide by zero/, ...call, "Arith.Divide", "A=1");
      await fails(1, /can't find method Arith.Nope/, ...call, "Arith.Nope");
      await fails(2, /C: no such field in service.Args/, ...call, "Arith.Multiply", "C=1");
      await fails(3, /hung up instead of replying[\s\S]*gob.Register/, ...call, "Types.Unregistered");
      await fails(4, /timed out/, ...call, "Test.Sleep", "Ms=60000", "--timeout", "300ms");
    });
  }

  test("a bare address finds out whether the server is raw or HTTP", async () => {
    for (const [{ address }, scheme] of [
      [go, "tcp"],
      [http, "http"],
    ]) {
      const { stdout, stderr } = await rpc("call", `:${portOf(address)}`, "Test.Count", "Key=bare", "-v");
      assert.equal(stdout, "1\n");
      assert.match(stderr, new RegExp(`ms  connected to ${scheme}://[\\s\\S]*sent Test.Count`));
    }
  });

  test("a custom path and headers, from flags or the environment", async () => {
    await using peer = await startPeer("netrpc", "-http", "-path", "/rpc", "-authorization", "Bearer x");
    const header = ["-H", "Authorization: Bearer x"];
    assert.equal(await succeeds("call", `http://${peer.address}/rpc`, ...MULTIPLY, ...header), "56");
    const env = { RPC_ADDR: peer.address, RPC_PATH: "/rpc", RPC_HEADER: header[1], RPC_TOKEN: "unused" };
    assert.equal(await succeeds("call", ...MULTIPLY, { env }), "56");
    await fails(
      3,
      /CONNECT \/_goRPC_ .* 404[\s\S]*--path/,
      "call",
      `http://${peer.address}`,
      ...MULTIPLY,
      ...header,
    );
    await fails(3, /401[\s\S]*-H/, "call", peer.address, "--path", "/rpc", ...MULTIPLY);
    await fails(2, /RPC_TIMEOUT="soon" is invalid/, "call", ...MULTIPLY, { env: { RPC_TIMEOUT: "soon" } });
  });

  test("TLS is verified by default", async () => {
    using certs = certificates();
    await using peer = await startPeer("netrpc", "-tls", certs.path, "-mutual");
    const call = ["call", `tls://${peer.address}`, ...MULTIPLY];
    const [ca, identity] = [
      ["--cacert", certs.file("ca.pem")],
      ["--cert", certs.file("client.pem"), "--key", certs.file("client.key")],
    ];
    assert.equal(await succeeds(...call, ...ca, ...identity, "--servername", "rpc.test"), "56");
    assert.equal(await succeeds(...call, ...identity, "--insecure"), "56");
    await fails(3, /TLS handshake[\s\S]*--cacert/, ...call, ...identity, { env: { RPC_INSECURE: "0" } });
    await fails(
      3,
      /TLS handshake[\s\S]*--servername/,
      ...call,
      ...ca,
      ...identity,
      "--servername",
      "other.test",
    );
    await fails(3, /--cert/, ...call, ...ca);
    await fails(2, /not in PEM form/, ...call, "--cacert", "/dev/null");
    await fails(3, /use tls:\/\/|may expect TLS/, "call", `tcp://${peer.address}`, ...MULTIPLY);
  });

  test("connection errors name the stage and the likely fix", async () => {
    await fails(
      3,
      /cannot connect to .*: connection refused\n.*running/,
      "call",
      `:${await freePort()}`,
      ...MULTIPLY,
    );
    // Too long for a DNS label, so no resolver is asked.
    await fails(3, /no such host/, "call", `${"x".repeat(70)}.invalid:1`, ...MULTIPLY);
    await fails(3, /no such file/, "call", "unix:///no/such/socket", ...MULTIPLY);
    for (const { address } of [go, http])
      await fails(3, /TLS handshake[\s\S]*not seem to speak TLS/, "call", `tls://${address}`, ...MULTIPLY);
    await fails(3, /answered in HTTP\n.*use http:\/\//, "call", `tcp://${http.address}`, ...MULTIPLY);
    await fails(3, /CONNECT[\s\S]*rpc detect/, "call", `http://${go.address}`, ...MULTIPLY);
    await using ssh = await rawServer((socket) => socket.end("SSH-2.0-server\r\n"));
    await fails(3, /rpc detect/, "call", ssh.address, ...MULTIPLY);
    assert.ok(ssh.sockets.size <= 4, `it dialled ${ssh.sockets.size} times`);
  });

  test("what is printed is accepted back, and control characters stay escaped", async () => {
    const input = await succeeds("call", go.address, "Types.Everything");
    assert.match(
      input,
      /"Min":-9223372036854775808,"Max":18446744073709551615,.*"Text":"\ufeffé\\u001b\[2J\\u009b"/,
    );
    assert.equal(await succeeds("call", go.address, "Types.Differences", "-", { input }), "[]");
    await fails(
      1,
      /^server error: a\\u001b\[2J\n {2}error: forged\n$/,
      "call",
      go.address,
      "Test.Fail",
      "Text=a\x1b[2J\nerror: forged",
    );
  });

  test("--dry-run, --type and --no-probe", async () => {
    const count = ["call", go.address, "Test.Count", "key=007"];
    const shown = JSON.parse(await succeeds(...count, "--dry-run"));
    assert.deepEqual(shown, {
      method: "Test.Count",
      type: "service.Key",
      declarations: ["type service.Key struct {Key string}"],
      value: { Key: "007" },
    });
    assert.equal(await succeeds(...count, "--type", "struct{Key string}"), "1");
    await fails(1, /wrong type \(string\)/, "call", go.address, "Test.Count", "Key=7", "--no-probe");
    assert.equal(await succeeds(...count, "Other=1", "--allow-unknown-fields"), "2");
  });

  test("files fill arguments and fields; stdin is read only for -", async () => {
    const json = '// operands\r\n{"A": 7,\r\n\r\n "B": 8}\r\n';
    const binary = Buffer.from([0, 255, 10]);
    using dir = tempDir({
      bom: `\ufeff${json}`,
      utf16: Buffer.from(`\ufeff${json}`, "utf16le"),
      latin1: Buffer.from('\n"é"', "latin1"),
      binary,
      text: "é\n",
    });
    const call = (...words) => ["call", go.address, ...words, { cwd: dir.path }];
    for (const file of ["@bom", "@utf16"])
      assert.equal(await succeeds(...call("Arith.Multiply", file)), "56");
    await fails(2, /line 2 of latin1 is not UTF-8/, ...call("Types.Text", "@latin1"));
    const person = JSON.parse(await succeeds(...call("Types.Person", "Data=@binary", "Zip=@text", "-r")));
    assert.deepEqual([person.Data, person.Zip], ["AP8K", "é\n"]);
    assert.deepEqual((await rpc(...call("Types.Bytes", "AP8K", "-r"))).bytes, binary);
    await using waiting = startRpc("call", go.address, "Arith.Multiply");
    assert.equal((await waiting.result).stdout, "0\n");
  });

  test("--json-errors", async () => {
    const errorOf = async (...words) =>
      JSON.parse((await rpc("call", go.address, "--json-errors", ...words)).stderr);
    assert.deepEqual(await errorOf("Arith.Divide"), { error: "divide by zero", code: "remote", exitCode: 1 });
    const { path, outcome } = await errorOf("Arith.Divide", "A=x");
    assert.deepEqual([path, outcome, (await errorOf("--bogus")).exitCode], ["A", "not run", 2]);
  });

  test("large output is whole, and a closed pipe is quiet", async () => {
    using shell = shellWithRpc();
    const rows = `rpc call ${go.address} Test.Rows N=50000 -o pretty`;
    await using stalled = startStalled({}, ...rows.split(" ").slice(1));
    await stalled.hasPrinted();
    stalled.resume();
    assert.equal((await stalled.result).stdout.match(/\n/g).length, 350_002);
    const { code, stdout, stderr } = await shell.run(`set -o pipefail; ${rows} | head -1`);
    assert.deepEqual({ code, stdout, stderr }, { code: 0, stdout: "[\n", stderr: "" });
    assert.equal((await shell.run(`set -o pipefail; ${rows} --expect 1 | head -1`)).code, 5);
  });

  test("a result goes after what its file holds", async () => {
    using shell = shellWithRpc({ log: "before\n" });
    const call = `rpc call ${go.address}`;
    const script = `{ ${call} Arith.Multiply A=7 B=8; ${call} Types.Bytes '""' --raw; echo after; } >> log; cat log`;
    assert.equal((await shell.run(script)).stdout, "before\n56\nafter\n");
  });

  test("a result that cannot be written is an error", { skip: !existsSync("/dev/full") }, async () => {
    using shell = shellWithRpc();
    const { code, stderr } = await shell.run(`rpc call ${go.address} Arith.Multiply > /dev/full`);
    assert.equal(code, 3);
    assert.match(stderr, /cannot write the output/);
  });

  test("Ctrl-C exits 130 and says that the call was sent", async () => {
    await using call = startRpc("call", go.address, "Test.Sleep", "Ms=60000", "-v");
    await until(() => call.output().stderr.includes("sent Test.Sleep"));
    process.kill(call.child.pid, "SIGINT");
    const { code, stderr } = await call.result;
    assert.equal(code, 130);
    assert.match(stderr, /may have run/);
  });
});
