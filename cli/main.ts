#!/usr/bin/env node
import { dispatch } from "./dispatch.ts";
import { exitCodeOf } from "./exit-code.ts";
import { watchForInterrupt } from "./interrupt.ts";
import { reportError, switchToJsonMessages } from "./output/messages.ts";

function fail(error: unknown): never {
  reportError(error);
  process.exit(exitCodeOf(error));
}

const words = process.argv.slice(2);
if (words.includes("--json-errors")) switchToJsonMessages();
watchForInterrupt();
// The executable starts with its JIT held back, which suits only a command that is soon over.
if (typeof Bun !== "undefined") setTimeout(() => Bun.unsafe.setJITPolicy?.(1), 15).unref();
process.on("uncaughtException", fail);
// All output has been written by the time a command returns, so nothing is cut short.
dispatch(words).then((code) => process.exit(code), fail);
