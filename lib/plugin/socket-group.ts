import { execFileSync } from "node:child_process";
import { chmodSync, chownSync } from "node:fs";
import { inputError, messageOf } from "../base/error.ts";
import { VARIABLES } from "./handshake.ts";

/** Gives a file to a group, by its number or its name, so that a host which runs as another user can connect. */
export function shareWithGroup(path: string, group: string, mode: number): void {
  try {
    if (/^\d+$/.test(group)) chownSync(path, -1, Number(group));
    // No JavaScript runtime can look up a group by its name.
    else execFileSync("chgrp", ["--", group, path], { stdio: "pipe" });
    chmodSync(path, mode);
  } catch (error) {
    const reason = messageOf(error).trim().split("\n").at(-1);
    throw inputError(
      `cannot give the plugin's socket to the group ${group}: ${reason}`,
      `${VARIABLES.socketGroup} must name a group that this user is in`,
    );
  }
}
