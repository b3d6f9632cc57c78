import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, before } from "node:test";
import { describeWith, ROOT, run, start, tempDir } from "./process.ts";

export const PEERS = join(ROOT, "test/peers");

export const describeGo = (name, define) => describeWith(["go"], name, define);

let isBuilt = Boolean(process.env.TEST_PEERS_BUILT);

export function peerPath(name) {
  if (!isBuilt) execFileSync("go", ["build", "-o", ".bin/", "./..."], { cwd: PEERS, stdio: "inherit" });
  isBuilt = true;
  return join(PEERS, ".bin", name);
}

/** Starts a Go server; `address` is `host:port` or the socket's path. */
export async function startPeer(name, ...flags) {
  const running = start([peerPath(name), ...flags]);
  const [address] = await running.lines(1);
  return { ...running, address };
}

/** A Go server for all the tests of a group. */
export function sharedPeer(name, ...flags) {
  const shared = {};
  before(async () => void Object.assign(shared, await startPeer(name, ...flags)));
  after(() => shared.stop());
  return shared;
}

/** Runs a Go client against one of our addresses, and expects its checks to pass. */
export async function runGoClient(name, address, ...flags) {
  const place = address.replace(/^.*:\/\//, "");
  const where = place.startsWith("/") ? ["-unix", place] : [];
  const { code, stdout, stderr } = await run([peerPath(name), "-dial", place, ...where, ...flags]);
  assert.equal(code, 0, stderr);
  assert.match(stdout, /ok\n$/);
  return stdout;
}

/** A folder with a new authority and its certificates. */
export function certificates() {
  const dir = tempDir();
  execFileSync(peerPath("certs"), [dir.path]);
  const pem = (name) => readFileSync(dir.file(name), "utf8");
  const pair = (side) => ({ cert: pem(`${side}.pem`), key: pem(`${side}.key`) });
  return { ...dir, ca: pem("ca.pem"), server: pair("server"), client: pair("client") };
}
