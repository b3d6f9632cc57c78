import { statSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { CommanderError } from "commander";
import { RpcError, stringifyJson } from "../../lib/mod.ts";
import { CommandLine } from "../command-line.ts";
import { usageError } from "../exit-code.ts";
import { parseUserJson } from "../input/arguments.ts";
import {
  type ConnectionFlags,
  defineConnectionFlags,
  defineTypeFlags,
  parseMilliseconds,
} from "../input/flags.ts";
import { fileError } from "../input/text.ts";
import { chooseMethods, formatDescription, formatMethodList } from "../output/methods.ts";
import { defuseLine, formatMilliseconds } from "../output/style.ts";
import type { Session } from "./session.ts";

interface ReplCommand {
  usage: string;
  summary: string;
  run(session: Session, words: string[]): void | Promise<void>;
}

const CALL_HELP = [
  ["Arith.Multiply A=7 B=8", "call with items"],
  ["Arith.Multiply {A: 7, B: 8}", "or with JSON"],
  ["From.Lat=1 Tags:=[1,2]", "nested items; := for JSON"],
  ["$q = Arith.Divide A=9 B=2", "name a result; $_ is the last"],
  ["Arith.Multiply A=$q.Quo B=2", "use part of one"],
  ["Clock.Sleep For=2s &", "call in the background"],
];
const KEY_HELP = [
  ["Tab", "complete"],
  ["Up, Ctrl-R", "history, search"],
  ["Ctrl-C", "cancel the wait, or clear the line"],
  ["Ctrl-D", "leave"],
];

const unquote = (word: string) => (/^["']/.test(word) ? String(parseUserJson(word)) : word);
const note = (session: Session, text: string) => session.view.show({ kind: "note", text });
const text = (session: Session, lines: string) => session.view.show({ kind: "text", text: lines });

function atMost(count: number, words: string[], name: string): string[] {
  if (words.length > count) throw usageError(`unexpected ${words[count]}`, `write ${COMMANDS[name].usage}`);
  return words;
}

function resultNamed(session: Session, reference = "$_"): unknown {
  return session.variables.resolve(reference.startsWith("$") ? reference : `$${reference}`);
}

/** Writes the file that `words` name. One that has something in it is kept, unless they include `--force`. */
function writeFile(words: string[], name: string, content: (rest: string[]) => string): string {
  const [file, ...rest] = words
    .filter((word) => word !== "--force")
    .sort((a, b) => Number(a[0] === "$") - Number(b[0] === "$"));
  if (!file || file.startsWith("$")) throw usageError("no file was given", `write ${COMMANDS[name].usage}`);
  const path = unquote(file).replace(/^~(?=\/)/, homedir());
  const data = content(rest);
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing?.isFile() && existing.size > 0 && !words.includes("--force"))
      throw usageError(`${path} exists`, "add --force to replace it");
    writeFileSync(path, data);
  } catch (error) {
    throw error instanceof RpcError ? error : fileError(`write ${path}`, error);
  }
  return path;
}

function parseConnectFlags(words: string[]): { address: string | undefined; flags: ConnectionFlags } {
  const command = new CommandLine("connect", words).allowExcessArguments();
  defineConnectionFlags(command);
  defineTypeFlags(command);
  try {
    command.parse(words.map(unquote), { from: "user" });
  } catch (error) {
    throw error instanceof CommanderError ? usageError(error.message.replace(/^error: /, "")) : error;
  }

  return {
    address: atMost(1, command.args, "connect")[0] ?? command.opts().addr,
    flags: command.opts(),
  };
}

async function connect(session: Session, words: string[]): Promise<void> {
  const { address = session.target.address, flags } = parseConnectFlags(words);
  const { connectTimeout, maxMessageSize, probe, allowUnknownFields, verbose, go } = session.target.flags;
  // Tokens, headers and certificates were meant for the old server.
  const kept =
    address === session.target.address
      ? session.target.flags
      : { connectTimeout, maxMessageSize, probe, allowUnknownFields, verbose, go };
  const target = {
    address: address === "demo" ? undefined : address,
    flags: { ...kept, timeout: undefined, ...flags },
  };
  const client = await session.clientFor(target);
  const giveUp = () => void client.close();
  session.signal?.addEventListener("abort", giveUp);
  // The old server is let go first: later lines must never reach it by mistake, and it may take only one client.
  const [previous, jobs] = [session.client, [...session.jobs]];
  session.adopt(target, client);
  const closing = Promise.all(jobs.map((job) => job.done)).then(() => previous.close());
  if (jobs.length === 0) await closing;
  try {
    await client.connect();
  } finally {
    if (session.signal?.aborted) session.adopt(target, await session.clientFor(target));
    session.signal?.removeEventListener("abort", giveUp);
  }
  await note(session, `connected to ${session.status.address}`);
  if (session.view.changed) void session.survey();
}

function help(session: Session): string {
  const commands = Object.values(COMMANDS).map(({ usage, summary }) => [usage, summary]);
  const width = Math.max(...[...CALL_HELP, ...commands].map(([left]) => left.length));
  const isNarrow = (session.view.columns?.() ?? 80) < width + 42;
  const row = ([left, right]: string[]) =>
    isNarrow
      ? `${left}\n  ${session.paint("dim", right)}`
      : `${left.padEnd(width)}  ${session.paint("dim", right)}`;
  return [CALL_HELP, commands, KEY_HELP].map((rows) => rows.map(row).join("\n")).join("\n\n");
}

export const COMMANDS: Record<string, ReplCommand> = {
  list: {
    usage: "list [SERVICE]",
    summary: "show the methods",
    async run(session, words) {
      const [service] = atMost(1, words, "list");
      const methods = await session.client.list({ timeout: session.timeout, signal: session.signal });
      for (const method of methods ?? []) session.knowledge.add(method);
      await text(session, formatMethodList(chooseMethods(methods, service), session.paint));
    },
  },
  describe: {
    usage: "describe METHOD [FIELD...]",
    summary: "show a method's types",
    async run(session, [method, ...fields]) {
      if (!method) throw usageError("no method was given", `write ${COMMANDS.describe.usage}`);
      const description = await session.client.describe(method, fields, {
        timeout: session.timeout,
        signal: session.signal,
      });
      session.knowledge.add(description);
      await text(session, formatDescription(description, session.paint));
      if (description.missing.length > 0)
        throw usageError(`the argument has no field ${description.missing.join(", ")}`);
    },
  },
  connect: { usage: "connect [ADDRESS] [FLAG...]", summary: "switch server, or dial again", run: connect },
  table: {
    usage: "table [$NAME]",
    summary: "show a result as rows",
    run: (session, words) =>
      session.view.show({
        kind: "result",
        value: resultNamed(session, atMost(1, words, "table")[0]),
        table: true,
      }),
  },
  save: {
    usage: "save FILE [$NAME]",
    summary: "write a result, whole, as JSON",
    run: (session, words) =>
      note(
        session,
        `saved to ${writeFile(words, "save", (rest) => `${stringifyJson(resultNamed(session, atMost(1, rest, "save")[0]), 2)}\n`)}`,
      ),
  },
  export: {
    usage: "export FILE",
    summary: "write the calls for rpc batch",
    run(session, words) {
      const lines = session.transcript.map(({ line, failed }) =>
        failed ? `# did not succeed: ${line()}` : line(),
      );
      const path = writeFile(words, "export", (rest) =>
        [...atMost(0, rest, "export"), ...lines, ""].join("\n"),
      );
      return note(
        session,
        `exported; run it with rpc batch ${[session.target.address ?? [], path].flat().join(" ")}`,
      );
    },
  },
  vars: {
    usage: "vars",
    summary: "list the variables",
    run: (session) =>
      session.variables.size === 0
        ? note(session, "no variables")
        : text(session, [...session.variables.keys()].map((name) => `$${name}`).join(" ")),
  },
  jobs: {
    usage: "jobs",
    summary: "list the calls in flight",
    run(session) {
      const lines = [...session.jobs].map(
        ({ id, method, started }) =>
          `[${id}] ${defuseLine(method)}  ${formatMilliseconds(performance.now() - started)}`,
      );
      return lines.length > 0 ? text(session, lines.join("\n")) : note(session, "no calls in flight");
    },
  },
  wait: {
    usage: "wait",
    summary: "wait for them all",
    run: (session) =>
      Promise.race([
        session.settled(),
        new Promise<void>((resolve) => session.signal?.addEventListener("abort", () => resolve())),
      ]),
  },
  cancel: {
    usage: "cancel [NUMBER|all]",
    summary: "give up on one; by default the last",
    async run(session, words) {
      const [which] = atMost(1, words, "cancel");
      const jobs = [...session.jobs];
      const chosen =
        which === "all"
          ? jobs
          : which
            ? jobs.filter(({ id }) => `${id}` === which.replace(/[%[\]]/g, ""))
            : jobs.slice(-1);
      if (chosen.length === 0 && which !== "all")
        throw usageError(which ? `there is no job ${which}` : "no calls in flight");
      for (const job of chosen) job.cancel();
      await Promise.all(chosen.map((job) => job.done));
    },
  },
  timeout: {
    usage: "timeout [TIME]",
    summary: "show or set it; 0 for none",
    run(session, words) {
      const [time] = atMost(1, words, "timeout");
      try {
        if (time) session.timeout = parseMilliseconds(time);
      } catch (error) {
        throw usageError(`${time} is not a time. ${(error as Error).message}`);
      }
      return note(
        session,
        session.timeout === 0
          ? "calls have no timeout"
          : `calls time out after ${formatMilliseconds(session.timeout ?? 30_000)}`,
      );
    },
  },
  call: { usage: "call METHOD [ARG...]", summary: "for a method named like a command", run() {} },
  clear: {
    usage: "clear",
    summary: "clear the screen",
    run: (session) => session.view.show({ kind: "clear" }),
  },
  help: { usage: "help", summary: "show this", run: (session) => text(session, help(session)) },
  quit: {
    usage: "quit",
    summary: "leave",
    run(session) {
      session.finished = true;
    },
  },
};

const ALIASES = new Map([
  ["exit", "quit"],
  ["?", "help"],
  ["ls", "list"],
]);

/** The command that a word names, with or without the `.` or `:` that other REPLs want. */
export function findCommand(word: string): string | undefined {
  const name = word.replace(/^[.:]/, "");
  return Object.hasOwn(COMMANDS, name) ? name : ALIASES.get(name);
}
