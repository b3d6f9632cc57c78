// The system's authorities. Each program sees a temporary store, which is mounted for it alone.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { RPC } from "../../support/command.ts";
import { certificates, startPeer } from "../../support/go.ts";
import { describeWith, run, tempDir } from "../../support/process.ts";

const UNSET = ["SSL_CERT_FILE", "SSL_CERT_DIR", "NODE_EXTRA_CA_CERTS"].flatMap((name) => ["-u", name]);
const PRIVATELY = ["unshare", "--map-root-user", "--mount", "--propagation", "private"];
const skip =
  spawnSync(PRIVATELY[0], [...PRIVATELY.slice(1), "true"]).status !== 0 && "no private mounts here";

async function callTrusting(systemAuthority, peer, { flags = [], variables = [] } = {}) {
  using store = tempDir({ "ca-certificates.crt": systemAuthority });
  const mounted = ["sh", "-c", 'mount --bind "$0" /etc/ssl/certs && exec "$@"', store.path];
  const call = [...RPC, "call", `tls://${peer.address}`, "Arith.Multiply", "A=7", "B=8", ...flags];
  const { stdout, stderr } = await run([...PRIVATELY, ...mounted, "env", ...UNSET, ...variables, ...call]);
  return stdout + stderr;
}

describeWith(["go"], "a company's authority", () => {
  test("is trusted once the system has it, unless --cacert names another", { skip }, async () => {
    using company = certificates();
    using other = certificates();
    // Its name differs from the company's, as that of a real authority would.
    const unrelated = other.file("intermediate.pem");
    await using peer = await startPeer("netrpc", "-tls", company.path);
    const [trusted, besideFile, extra, unknown, replaced] = await Promise.all([
      callTrusting(company.ca, peer),
      callTrusting(company.ca, peer, { variables: [`SSL_CERT_FILE=${unrelated}`] }),
      callTrusting(readFileSync(unrelated), peer, {
        variables: [`NODE_EXTRA_CA_CERTS=${company.file("ca.pem")}`],
      }),
      callTrusting(readFileSync(unrelated), peer),
      callTrusting(company.ca, peer, { flags: ["--cacert", unrelated] }),
    ]);
    assert.deepEqual({ trusted, besideFile, extra }, { trusted: "56\n", besideFile: "56\n", extra: "56\n" });
    for (const refusal of [unknown, replaced]) assert.match(refusal, /TLS handshake .* failed/);
  });
});
