import { spawn } from "node:child_process";
import { constants } from "node:os";
import { usageError } from "../exit-code.ts";
import { onInterrupt } from "../interrupt.ts";
import { reportError } from "../output/messages.ts";

/** As shells have them. */
const [CANNOT_RUN, NOT_FOUND, SIGNALLED] = [126, 127, 128];

/** Runs a command with `RPC_ADDR` set, and resolves to its exit code. */
export function runCommand([program, ...args]: string[], address: string): Promise<number> {
  const child = spawn(program, args, { stdio: "inherit", env: { ...process.env, RPC_ADDR: address } });
  process.on("SIGTERM", () => child.kill("SIGTERM"));
  onInterrupt(() => child.kill("SIGINT"));
  return new Promise((resolve) => {
    child.on("error", (error: NodeJS.ErrnoException) => {
      reportError(
        usageError(`cannot run ${program}: ${error.code === "ENOENT" ? "no such command" : error.message}`),
      );
      resolve(error.code === "ENOENT" ? NOT_FOUND : CANNOT_RUN);
    });
    child.on("exit", (code, signal) =>
      resolve(code ?? SIGNALLED + constants.signals[signal as NodeJS.Signals]),
    );
  });
}
