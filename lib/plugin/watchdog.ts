import { spawn } from "node:child_process";
import { ProcessTree } from "../transport/process-tree.ts";

/** Its input ends only when this process is gone. `$1` is the plugin's process group, and `$2` its socket's folder. */
const SCRIPT = `read -r line
kill -s TERM -- "-$1" && sleep 1 && kill -s KILL -- "-$1"
rm -rf -- "$2"`;

/**
 * A go-plugin plugin does not notice that its host has died, and a host that is killed can end nothing. So a small
 * shell waits for the host to go, and then ends the plugin. Returns undefined on Windows.
 */
export function startWatchdog(group: number, folder: string): ProcessTree | undefined {
  if (process.platform === "win32") return undefined;
  const words = ["-c", SCRIPT, "plugin-watchdog", `${group}`, folder];
  const watchdog = new ProcessTree(() =>
    spawn("/bin/sh", words, { detached: true, stdio: ["pipe", "ignore", "ignore"] }),
  );
  // A system with no shell still has every other way of ending the plugin.
  watchdog.child.on("error", () => {});
  return watchdog;
}
