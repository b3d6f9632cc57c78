// The commands that every script has. The REPL adds its own, for looking at things.

import { messageOf } from "../../lib/base/error.ts";
import { MAX_TIMER_MS } from "../../lib/base/limits.ts";
import { DEFAULT_TIMEOUT_MS } from "../../lib/client/options.ts";
import { parseMilliseconds } from "../input/flags.ts";
import { methodName } from "../input/method.ts";
import { usageError } from "../output/exit-code.ts";
import { formatMilliseconds } from "../output/style.ts";
import { outlineAt, speaksUnasked } from "../target/target.ts";
import { requestSettings } from "./call-flags.ts";
import { refuseFlagsBut, takeFlags, valueAsText } from "./line-flags.ts";
import { receive } from "./receive.ts";
import { cancelled, pause } from "./retry.ts";
import type { Script } from "./script.ts";
import type { Task } from "./task.ts";

interface ScriptCommand {
  usage: string;
  summary: string;
  /** `call` has none: its words are read as any call is. */
  read?(script: Script, words: string[]): Task;
}

/** A task with no result. */
function command(work: (signal: AbortSignal) => unknown, literal?: string): Task {
  return {
    kind: "command",
    isQuiet: true,
    literal: literal === undefined ? undefined : () => literal,
    async run({ signal }) {
      await work(signal as AbortSignal);
      return {};
    },
  };
}

function checkCount(words: string[], least: number, most: number, name: string): void {
  const hint = `write \\${SCRIPT_COMMANDS[name].usage}`;
  if (words.length < least) throw usageError(`nothing follows ${name}`, hint);
  if (words.length > most) throw usageError(`unexpected ${words[most].split("=")[0]}`, hint);
}

function timeIn(word: string, script: Script): number {
  const text = valueAsText(word, script.syntax);
  try {
    return parseMilliseconds(text);
  } catch (error) {
    throw usageError(`${text} is not a time. ${messageOf(error)}`);
  }
}

function readSleep(script: Script, words: string[]): Task {
  checkCount(words, 1, 1, "sleep");
  const milliseconds = timeIn(words[0], script);
  if (milliseconds > MAX_TIMER_MS) throw usageError("a sleep can last 24 days at most");
  const sleep = async (signal: AbortSignal) => {
    if (!(await pause(milliseconds, signal))) throw cancelled("the sleep");
  };
  return command(sleep, `\\sleep ${milliseconds}ms`);
}

function readReceive(script: Script, given: string[]): Task {
  const { words, flags, expectation, literal } = takeFlags(given, script.syntax);
  checkCount(words, 1, 1, "receive");
  refuseFlagsBut(["select", "timeout"], flags, "receive");
  if (expectation && "error" in expectation) throw usageError("receive takes no --expect-error");
  const { server } = script;
  const outline = outlineAt(server.target.address);
  if (!speaksUnasked(outline))
    throw usageError(`a ${outline.name} server sends nothing unasked, so nothing can be received`);
  const name = valueAsText(words[0], script.syntax);
  const method = outline.calls.needsService ? methodName(name, script.syntax) : name;
  const { select } = requestSettings(flags, expectation);
  const timeout = flags.timeout ?? script.timeout ?? DEFAULT_TIMEOUT_MS;
  return {
    kind: "receive",
    method,
    literal: () => ["\\receive", method, ...literal].join(" "),
    run: ({ signal }) => receive(server, { method, select, expectation, timeout }, signal as AbortSignal),
  };
}

function readWait(script: Script, words: string[]): Task {
  checkCount(words, 0, 0, "wait");
  return command(
    (signal) =>
      new Promise<void>((resolve) => {
        const stop = () => {
          signal.removeEventListener("abort", stop);
          resolve();
        };
        signal.addEventListener("abort", stop);
        void script.settled().then(stop);
      }),
    "\\wait",
  );
}

function readTimeout(script: Script, words: string[]): Task {
  checkCount(words, 0, 1, "timeout");
  if (words.length > 0) script.timeout = timeIn(words[0], script);
  const { timeout = DEFAULT_TIMEOUT_MS } = script;
  const state =
    timeout === 0 ? "calls have no timeout" : `calls time out after ${formatMilliseconds(timeout)}`;
  return command(() => script.confirm(state), words.length > 0 ? `\\timeout ${timeout}ms` : undefined);
}

export const SCRIPT_COMMANDS: Record<string, ScriptCommand> = {
  connect: {
    usage: "connect [ADDRESS] [FLAG...]",
    summary: "switch server, or dial again",
    read: (script, words) =>
      command(async (signal) => (await import("./connect.ts")).connect(script, words, signal)),
  },
  receive: { usage: "receive METHOD [CHECK...]", summary: "wait for a push or a request", read: readReceive },
  sleep: { usage: "sleep TIME", summary: "pause", read: readSleep },
  wait: { usage: "wait", summary: "wait for the background calls", read: readWait },
  timeout: { usage: "timeout [TIME]", summary: "show or set it; 0 for none", read: readTimeout },
  call: {
    usage: "call METHOD [ARG...]",
    summary: "for a method named like a command",
  },
};
