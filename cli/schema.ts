import { type MethodInfo, readGoSource } from "../lib/internal.ts";
import { settingsFor, type Target } from "./target.ts";

/** The methods in the Go source that `--go` or `RPC_GO` names, if any. */
export async function readSchema(target: Target): Promise<MethodInfo[] | undefined> {
  const { go } = settingsFor(target);
  return go && readGoSource(go, { env: process.env, only: target.method });
}
