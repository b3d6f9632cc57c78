import { denoLinks } from "../lib/transport/deno-link.ts";
import { leftovers } from "../lib/transport/leftovers.ts";
import { exit, watchOutput } from "./app/exit.ts";
import { watchForSignals, writeShortOutput } from "./app/interrupt.ts";
import { dispatch } from "./dispatch/dispatch.ts";
import { asFinalError, exitCodeOf } from "./output/exit-code.ts";
import { reportError, switchToJsonMessages } from "./output/messages.ts";
import { loadColours } from "./output/style.ts";
import { deno, hideForbiddenVariables } from "./system/deno.ts";

/** Reports an error that ends the command, and returns the exit code. */
function report(thrown: unknown): number {
  const error = asFinalError(thrown);
  try {
    reportError(error);
  } catch (unprintable) {
    reportError(asFinalError(unprintable));
  }
  return exitCodeOf(error);
}

function crash(error: unknown): void {
  exit(report(error));
}

async function main(words: string[]): Promise<void> {
  await loadColours();
  const code = await dispatch(words).catch(report);
  await leftovers.settled();
  // Set first: a closed pipe ends the command as it prints.
  process.exitCode = code;
  await writeShortOutput();
  exit(code);
}

hideForbiddenVariables();
const words = process.argv.slice(2);
if (words.includes("--json-errors")) switchToJsonMessages();
watchOutput();
watchForSignals();
denoLinks.areWanted = deno !== undefined && words[0] === "call";
// The executable and bin/rpc.js start with Bun's JIT held back, which suits only a command that is soon over.
if (typeof Bun !== "undefined") setTimeout(() => Bun.unsafe.setJITPolicy?.(1), 30).unref();
process.on("uncaughtException", crash);
process.on("unhandledRejection", crash);
// With nothing left to wait for, the runtime would exit with 0.
process.on("beforeExit", () => crash(new Error("the command is waiting for something that cannot happen")));
void main(words);
