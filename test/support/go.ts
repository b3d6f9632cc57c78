import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { after, before } from "node:test";
import { goProgram, PEERS } from "./builds.ts";
import { describeWith, run, start, tempDir } from "./process.ts";

export { PEERS };

export const describeGo = (name, define) => describeWith(["go"], name, define);

/** The program of a folder of `test/peers`. */
export const peerPath = (folder) => goProgram(basename(folder), folder);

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
