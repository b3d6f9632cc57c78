import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { after, before, test } from "node:test";
import { fails, rpc, succeeds } from "../../support/command.ts";
import { certificates, sharedPeer, startPeer } from "../../support/go.ts";
import { describeWith, start, until } from "../../support/process.ts";
import { freePort } from "../../support/servers.ts";
import { logOf } from "../../support/web.ts";

const MULTIPLY = ["Arith.Multiply", '{"A":7,"B":8}'];

/** A usual reverse proxy, which gives the upstream its own Host. With no master, it is one process to end. */
function configuration({ plain, secure, mutual }, upstream) {
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
    (kind) => `${kind}_temp_path .;`,
  );
  return `daemon off; master_process off; pid nginx.pid; events {}
    http {
      access_log off; ${temporary.join(" ")}
      gzip on; gzip_types application/json; gzip_min_length 1;
      proxy_http_version 1.1;
      proxy_set_header Upgrade $http_upgrade;
      proxy_set_header Connection upgrade;
      ssl_protocols TLSv1.2 TLSv1.3; ssl_certificate chain.pem; ssl_certificate_key leaf.key;
      server {
        listen 127.0.0.1:${plain};
        listen 127.0.0.1:${secure} ssl;
        location / { proxy_pass http://${upstream}; }
        location /locked/ { auth_basic rpc; auth_basic_user_file users; proxy_pass http://${upstream}; }
        location /old/ { return 308 /locked/post$is_args$args; }
        location /clear/ { return 307 http://127.0.0.1:${plain}/post; }
        location /busy/ { return 503 "back at noon"; }
      }
      server {
        listen 127.0.0.1:${mutual} ssl;
        ssl_client_certificate ca.pem; ssl_verify_client on;
        location / { proxy_pass http://${upstream}; }
      }
    }`;
}

describeWith(["go", "nginx", "openssl"], "behind nginx", () => {
  const web = sharedPeer("web");
  const certs = {};
  const nginx = {};
  const ports = {};
  const at = (scheme, port, path) => `jsonrpc2+${scheme}://127.0.0.1:${ports[port]}${path}`;
  const multiplies = async (...words) =>
    assert.equal(await succeeds("call", words[0], ...MULTIPLY, ...words.slice(1)), "56");
  const trusting = () => ["--cacert", certs.file("ca.pem")];

  before(async () => {
    Object.assign(certs, certificates());
    const chain = ["leaf.pem", "intermediate.pem"].map((name) => readFileSync(certs.file(name), "utf8"));
    writeFileSync(certs.file("chain.pem"), chain.join(""));
    writeFileSync(certs.file("users"), "ann:{PLAIN}hunter2\n");
    for (const name of ["plain", "secure", "mutual"]) ports[name] = await freePort();
    writeFileSync(certs.file("nginx.conf"), configuration(ports, web.address));
    Object.assign(nginx, start(["nginx", "-p", certs.path, "-c", "nginx.conf", "-e", "stderr"]));
    await until(() => nginx.child.exitCode !== null || existsSync(certs.file("nginx.pid")));
    assert.match(nginx.output().stderr, /^$|already in use/);
    assert.equal(nginx.child.exitCode, null, nginx.output().stderr);
  });
  after(async () => {
    await nginx.stop();
    certs[Symbol.dispose]();
  });

  test("basic authentication, a redirect, a query and gzip, with no secret shown", async () => {
    const compressed = await fetch(`http://127.0.0.1:${ports.plain}/post`, {
      method: "POST",
      headers: { "Content-Type": "application/json", "Accept-Encoding": "gzip" },
      body: '{"jsonrpc":"2.0","id":1,"method":"Arith.Multiply","params":{}}',
    });
    await compressed.text();
    assert.equal(compressed.headers.get("transfer-encoding"), "chunked");
    await logOf(web);
    const address = at("http", "plain", "/old/?key=hunter3").replace("://", "://ann:hunter2@");
    const { stdout, stderr } = await rpc("call", address, ...MULTIPLY, "-v");
    assert.equal(stdout, "56\n", stderr);
    assert.match(stderr, /redirected to \/locked\/post/);
    assert.doesNotMatch(stderr, /hunter/);
    const { Runs, Requests } = await logOf(web);
    assert.deepEqual(
      [Runs, Requests[0].Target, Requests[0].Headers["Accept-Encoding"]],
      [1, "/locked/post?key=hunter3", ["gzip"]],
    );
  });

  test("a default gorilla WebSocket, which refuses the Origin that it gets through a proxy", async () => {
    await logOf(web);
    await multiplies(at("wss", "secure", "/locked/ws"), "-u", "ann:hunter2", ...trusting());
    assert.deepEqual(
      (await logOf(web)).Requests.map(({ Headers }) => "Origin" in Headers),
      [true, false],
    );
  });

  test("an error shows the body, and claims no more than is known", async () => {
    await Promise.all([
      fails(
        3,
        /503.*back at noon.*"outcome":"unknown"/,
        "call",
        at("http", "plain", "/busy/"),
        ...MULTIPLY,
        "--json-errors",
      ),
      fails(
        3,
        /401[^<]*"outcome":"not run".*-u /,
        "call",
        at("http", "plain", "/locked/post"),
        ...MULTIPLY,
        "--json-errors",
      ),
      fails(3, /401[\s\S]*-u /, "detect", `127.0.0.1:${ports.plain}/locked/post`),
      fails(3, /would leave TLS/, "call", at("https", "secure", "/clear/"), ...MULTIPLY, ...trusting()),
    ]);
  });

  test("an intermediate authority is enough, and SSL_CERT_FILE and SSL_CERT_DIR are read", async () => {
    const address = at("https", "secure", "/post");
    const env = { SSL_CERT_FILE: "", SSL_CERT_DIR: "" };
    await Promise.all([
      multiplies(address, "--cacert", certs.file("intermediate.pem")),
      multiplies(address, { env: { ...env, SSL_CERT_FILE: certs.file("ca.pem") } }),
      multiplies(address, { env: { SSL_CERT_FILE: certs.file("missing"), SSL_CERT_DIR: certs.path } }),
      fails(3, /--cacert/, "call", address, ...MULTIPLY, { env }),
      fails(3, /--cacert/, "call", address, ...MULTIPLY, "--cacert", certs.file("client.pem"), {
        env: { SSL_CERT_FILE: certs.file("ca.pem") },
      }),
    ]);
  });

  test("a client certificate with an encrypted key, in either form", async () => {
    const encrypt = (...words) =>
      execFileSync("openssl", [...words, "-in", "client.key", "-passout", "pass:sesame"], {
        cwd: certs.path,
        stdio: "pipe",
      });
    encrypt("pkcs8", "-topk8", "-out", "new.key");
    encrypt("ec", "-aes256", "-out", "old.key");
    const address = at("https", "mutual", "/post");
    const withKey = (name) => [...trusting(), "--cert", certs.file("client.pem"), "--key", certs.file(name)];
    await Promise.all([
      multiplies(address, ...withKey("new.key"), "--key-password", "sesame"),
      multiplies(address, ...withKey("old.key"), { env: { RPC_KEY_PASSWORD: "sesame" } }),
      fails(2, /is encrypted[\s\S]*--key-password/, "call", address, ...MULTIPLY, ...withKey("new.key")),
      fails(2, /does not open/, "call", address, ...MULTIPLY, ...withKey("old.key"), "--key-password", "no"),
      fails(3, /No required SSL certificate[\s\S]*--cert/, "call", address, ...MULTIPLY, ...trusting()),
    ]);
  });

  test("a TLS 1.2 server that wants a client certificate is said to", async () => {
    await using old = await startPeer("web", "-tls", certs.path, "-mutual", "-tls12");
    const address = `https://${old.address}/connect`;
    await fails(3, /client certificate: give one with --cert/, "call", address, ...MULTIPLY, ...trusting());
    await fails(3, /client certificate: give one with --cert/, "detect", old.address);
    await multiplies(
      address,
      ...trusting(),
      "--cert",
      certs.file("client.pem"),
      "--key",
      certs.file("client.key"),
    );
  });

  test("only --proxy sends a call through a proxy", async () => {
    await using proxy = await startPeer("proxy");
    const names = ["http_proxy", "HTTP_PROXY", "https_proxy", "HTTPS_PROXY", "ALL_PROXY", "RPC_PROXY"];
    const env = {
      ...Object.fromEntries(names.map((name) => [name, `http://${proxy.address}`])),
      NO_PROXY: "",
      no_proxy: "",
    };
    const named = `jsonrpc2+wss://rpc.test:${ports.secure}/ws`;
    await Promise.all([
      multiplies(at("http", "plain", "/post"), { env }),
      multiplies(named, "--proxy", proxy.address, "--servername", "localhost", ...trusting()),
    ]);
  });
});
