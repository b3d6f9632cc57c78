import { RPC } from "./command.ts";
import { peerPath } from "./go.ts";
import { start, until } from "./process.ts";

/** Starts `rpc` with a reader that stalls after `after` bytes, until `resume`. See `test/peers/stall`. */
export function startStalled({ kind = "pipe", streams = "stdout", after = 1, ...options }, ...words) {
  const flags = ["-kind", kind, "-streams", streams, "-after", `${after}`];
  const running = start([peerPath("stall"), ...flags, ...RPC, ...words], options);
  const { child, output, result } = running;
  const signal = (name) => process.kill(child.pid, name);
  return {
    ...running,
    signal,
    resume: () => signal("SIGUSR1"),
    hasPrinted: () => until(() => output().stdout.length > 0),
    /** The address that a server or a proxy has announced. */
    address: () => until(() => / on (\S+:\d+)\s/.exec(output().stderr + output().stdout)?.[1]),
    async [Symbol.asyncDispose]() {
      if (child.exitCode === null) signal("SIGUSR2");
      await result;
    },
  };
}
