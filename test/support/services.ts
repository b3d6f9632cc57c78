import { readFileSync } from "node:fs";
import { startRpc } from "./command.ts";
import { until } from "./process.ts";

export const jsonLines = (text) =>
  text
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));
export const recordedCalls = (path) => jsonLines(readFileSync(path, "utf8")).filter(({ method }) => method);
export const placeOf = (address) => address.replace(/^.*:\/\//, "");

/** Starts `rpc proxy` on a free port. `finish` ends it as a supervisor would, and gives what it printed. */
export async function startProxy(...words) {
  const running = startRpc("proxy", ...words);
  const { child, output } = running;
  const announced = () => /listening on (\S+)/.exec(output().stderr)?.[1];
  await until(() => announced() || child.exitCode !== null);
  if (!announced()) throw new Error(`the proxy ended early: ${output().stderr}`);
  const finish = () => {
    process.kill(child.pid, "SIGTERM");
    return running.result;
  };
  return { ...running, address: announced(), finish };
}

export async function startServe(...words) {
  const running = startRpc("serve", "--listen", ":0", ...words);
  const [address] = await running.lines(1);
  return { ...running, address };
}
