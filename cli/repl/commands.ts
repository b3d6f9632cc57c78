import { DEFAULT_TIMEOUT_MS, shellWord, stringifyJson } from "../../lib/internal.ts";
import { usageError } from "../exit-code.ts";
import { parseMilliseconds } from "../input/flags.ts";
import { formatJson } from "../output/json.ts";
import { checkNoneMissing, chooseMethods, formatMethodList } from "../output/methods.ts";
import { defuseLine, formatMilliseconds } from "../output/style.ts";
import { findSubject, formatSubject, subjectTemplate } from "../output/subject.ts";
import { connect } from "./connect.ts";
import { formatHelp } from "./help.ts";
import type { SessionState } from "./session-state.ts";
import { writeFile } from "./write-file.ts";

interface ReplCommand {
  usage: string;
  summary: string;
  run(session: SessionState, words: string[]): void | Promise<void>;
}

const note = (session: SessionState, text: string) => session.view.show({ kind: "note", text });
const text = (session: SessionState, lines: string) => session.view.show({ kind: "text", text: lines });

function atMost(count: number, words: string[], name: string): string[] {
  if (words.length > count) throw usageError(`unexpected ${words[count]}`, `write ${COMMANDS[name].usage}`);
  return words;
}

function referenceTo(word = "$_"): string {
  return word.startsWith("$") ? word : `$${word}`;
}

function save(session: SessionState, words: string[]) {
  const path = writeFile(words, session.syntax, COMMANDS.save.usage, (rest) => {
    const reference = referenceTo(atMost(1, rest, "save")[0]);
    const json = stringifyJson(session.variables.resolve(reference), 2);
    return { text: `${json}\n`, isPrivate: session.variables.isPrivate(reference) };
  });
  return note(session, `saved to ${path}`);
}

function exportCalls(session: SessionState, words: string[]) {
  const { transcript } = session;
  const path = writeFile(words, session.syntax, COMMANDS.export.usage, (rest) => {
    atMost(0, rest, "export");
    return { text: [...transcript.lines(), ""].join("\n"), isPrivate: true };
  });
  const command = [transcript.address ?? [], path].flat().map(shellWord).join(" ");
  const leftOut =
    transcript.withheld > 0 ? `, but for ${transcript.withheld} that used a private variable` : "";
  // They are not spelt out, since they may be secret.
  const { addr: _, probe, ...flags } = session.target.flags;
  const needsFlags = probe === false || Object.values(flags).some((value) => value !== undefined);
  const how = needsFlags ? "add this connection's flags to" : "run it with";
  return note(session, `exported${leftOut}; ${how} rpc batch ${command}`);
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
    usage: "describe METHOD [--template]",
    summary: "show its types, or a service or type",
    async run(session, words) {
      const [method, ...fields] = words.filter((word) => word !== "--template");
      if (!method) throw usageError("no method was given", `write ${COMMANDS.describe.usage}`);
      const options = { timeout: session.timeout, signal: session.signal };
      const subject = await findSubject(method, fields, {
        describe: () => session.client.describe(method, fields, options),
        list: () => session.client.list(options),
      });
      if (subject.kind === "method") session.knowledge.add(subject.description);
      const template = words.includes("--template") && formatJson(subjectTemplate(subject), 0, session.paint);
      await text(session, template || formatSubject(subject, session.paint));
      if (subject.kind === "method") checkNoneMissing(subject.description);
    },
  },
  connect: { usage: "connect [ADDRESS] [FLAG...]", summary: "switch server, or dial again", run: connect },
  table: {
    usage: "table [$NAME]",
    summary: "show a result as rows",
    run: (session, words) =>
      session.view.show({
        kind: "result",
        value: session.variables.resolve(referenceTo(atMost(1, words, "table")[0])),
        table: true,
      }),
  },
  save: {
    usage: "save FILE [$NAME] [--force]",
    summary: "write a result, whole, as JSON",
    run: save,
  },
  export: { usage: "export FILE [--force]", summary: "write the calls for rpc batch", run: exportCalls },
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
    run(session) {
      session.variables.expectLateResults();
      return Promise.race([
        session.settled(),
        new Promise<void>((resolve) => session.signal?.addEventListener("abort", () => resolve())),
      ]);
    },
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
          : `calls time out after ${formatMilliseconds(session.timeout ?? DEFAULT_TIMEOUT_MS)}`,
      );
    },
  },
  call: { usage: "call METHOD [ARG...]", summary: "for a method named like a command", run() {} },
  clear: {
    usage: "clear",
    summary: "clear the screen",
    run: (session) => session.view.show({ kind: "clear" }),
  },
  help: {
    usage: "help",
    summary: "show this",
    run: (session) => text(session, formatHelp(session, Object.values(COMMANDS))),
  },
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
