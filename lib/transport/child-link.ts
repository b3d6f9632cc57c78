import { spawn } from "node:child_process";
import { once } from "node:events";
import { RpcError } from "../error.ts";
import type { Link } from "./link.ts";
import { StreamLink } from "./stream-link.ts";

const EXIT_GRACE_MS = 500;

/** Runs a shell command and talks over its stdin and stdout. Closing the link ends the command. */
export async function spawnLink(command: string): Promise<Link> {
  const grouped = process.platform !== "win32";
  const child = spawn(command, { shell: true, detached: grouped, stdio: ["pipe", "pipe", "inherit"] });
  await once(child, "spawn");
  const exited = once(child, "close");

  class ChildLink extends StreamLink {
    protected override ended(): void {
      this.lost();
    }

    protected override lost(error?: Error): void {
      // The exit code, which follows at once, explains more than a closed pipe does.
      const timer = setTimeout(() => this.destroy(error), EXIT_GRACE_MS);
      void exited.then(([code]) => {
        clearTimeout(timer);
        this.destroy(new RpcError("connection", `the command exited with code ${code}: ${command}`));
      });
    }

    protected override release(): void {
      super.release();
      if (child.exitCode !== null || child.signalCode !== null) return;
      const timer = setTimeout(() => {
        try {
          process.kill(grouped ? -(child.pid as number) : (child.pid as number));
        } catch {
          // It exited in the meantime.
        }
        child.unref();
      }, EXIT_GRACE_MS);
      void exited.then(() => clearTimeout(timer));
    }
  }
  return new ChildLink(child.stdout, child.stdin);
}
