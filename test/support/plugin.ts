import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { peerPath } from "./go.ts";

export const COOKIE = { GREETER: "hello" };
export const greeterAddress = () => `plugin://${peerPath("goplugin")}`;

/** A process that has exited counts as gone, even if nobody has collected it. */
export function isRunning(pid) {
  assert.match(`${pid}`, /^\d+$/);
  const { stdout, error } = spawnSync("ps", ["-o", "stat=", "-p", `${pid}`], { encoding: "utf8" });
  if (error) throw error;
  return /^\s*[^Z\s]/.test(stdout);
}
