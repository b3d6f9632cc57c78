import { spawn } from "node:child_process";
import { once } from "node:events";
import { RpcError } from "../base/error.ts";
import type { Link } from "./link.ts";
import { ProcessTree } from "./process-tree.ts";
import { StreamLink } from "./stream-link.ts";

const EXIT_GRACE_MS = 500;

/** Runs a shell command and talks over its stdin and stdout. Closing the link ends it and its descendants. */
export async function spawnLink(command: string): Promise<Link> {
  const grouped = process.platform !== "win32";
  const tree = new ProcessTree(() =>
    spawn(command, { shell: true, detached: grouped, stdio: ["pipe", "pipe", "inherit"] }),
  );
  const { child } = tree;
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
      // First, so that its descendants are counted before the end of its input lets the command exit.
      void tree.end(EXIT_GRACE_MS);
      super.release();
    }

    override async closed(): Promise<void> {
      await super.closed();
      await tree.end();
    }
  }
  return new ChildLink(child.stdout, child.stdin);
}
