import { didYouMean, stringifyJson } from "../../../../lib/mod.ts";
import { outlineOf } from "../../../../lib/protocol/table/protocols.ts";
import { shellWord } from "../../../../lib/transport/address-hints.ts";
import { isPlainObject } from "../../../../lib/value/data/shapes.ts";
import { methodName } from "../../../input/method.ts";
import { usageError } from "../../../output/exit-code.ts";
import { formatJson } from "../../../output/json.ts";
import { checkNoneMissing, chooseMethods, formatMethodList } from "../../../output/methods.ts";
import { formatMilliseconds, sanitizeLine } from "../../../output/style.ts";
import { findSymbol, formatSymbol, symbolTemplate } from "../../../output/symbol.ts";
import { SCRIPT_COMMANDS } from "../../../script/commands.ts";
import type { Statement } from "../../../script/line.ts";
import type { Job } from "../../../script/task.ts";
import { EDIT_USAGE, edit } from "./edit.ts";
import { translateCommand } from "./foreign-commands.ts";
import { formatCommandHelp, formatHelp, helpOnPipes } from "./help.ts";
import { pagerCommand } from "./line-output.ts";
import { printHistory } from "./print-history.ts";
import type { ReplSession } from "./session.ts";
import { writeFile } from "./write-file.ts";

interface ReplCommand {
  usage: string;
  summary: string;
  /** It has a result, and can run in the background. */
  makesCall?: boolean;
  /** A server's method of the same name wins over this command, so that scripts that call it keep working. */
  yieldsToMethod?: boolean;
  run(session: ReplSession, words: string[], statement: Statement): void | Promise<void>;
}

const note = (session: ReplSession, text: string) => session.view.show({ kind: "note", text });
const text = (session: ReplSession, lines: string) => session.output.print({ kind: "text", text: lines });

function atMost(count: number, words: string[], name: string): string[] {
  if (words.length > count) throw usageError(`unexpected ${words[count]}`, `write ${COMMANDS[name].usage}`);
  return words;
}

function referenceTo(word = "$_"): string {
  return word.startsWith("$") ? word : `$${word}`;
}

/** The result that a command's one word names; by default the last. */
function resultIn(session: ReplSession, words: string[], name: string): unknown {
  return session.variables.resolve(referenceTo(atMost(1, words, name)[0]));
}

function printLines(session: ReplSession, words: string[]) {
  const value = resultIn(session, words, "lines");
  const lists = isPlainObject(value) ? Object.keys(value).filter((key) => Array.isArray(value[key])) : [];
  if (lists.length > 0) {
    const choices = lists.map((key) => `lines ${referenceTo(words[0])}.${key}`).join(" or ");
    void note(session, `this is not a list; for the one in it, write ${choices}`);
  }
  return session.output.print({ kind: "lines", values: Array.isArray(value) ? value : [value] });
}

async function help(session: ReplSession, [topic]: string[], statement: Statement) {
  if (topic === undefined) return text(session, formatHelp(session, Object.values(COMMANDS)));
  const foreign = translateCommand(topic, ["METHOD"], findCommand);
  if (foreign && "command" in foreign)
    return text(session, formatCommandHelp(session, foreign.command, COMMANDS[foreign.command].usage));
  const onPipes = helpOnPipes(topic);
  if (onPipes) return text(session, onPipes);
  if (/[./]/.test(topic) || session.methodCache.methods.has(topic))
    return COMMANDS.describe.run(session, [topic], statement);
  await text(session, formatHelp(session, Object.values(COMMANDS)));
  const advice = foreign?.advice ?? didYouMean(topic, Object.keys(COMMANDS));
  await note(session, `${topic} is not a command${advice ? `; ${advice}` : ""}`);
}

function setPager(session: ReplSession, words: string[]) {
  const [setting] = atMost(1, words, "pager");
  if (setting && setting !== "on" && setting !== "off")
    throw usageError(`unexpected ${setting}`, "write pager on or pager off; PAGER names the program");
  if (setting) session.output.pagesAll = setting === "on";
  const state = session.output.pagesAll
    ? `output that is taller than the screen goes to ${pagerCommand()}`
    : "the pager is off; page shows one result in it";
  return note(session, state);
}

function save(session: ReplSession, words: string[]) {
  const path = writeFile(words, session.syntax, COMMANDS.save.usage, (rest) => {
    const reference = referenceTo(atMost(1, rest, "save")[0]);
    const json = stringifyJson(session.variables.resolve(reference), 2);
    return { text: `${json}\n`, isPrivate: session.variables.isPrivate(reference) };
  });
  return note(session, `saved to ${path}`);
}

function exportCalls(session: ReplSession, words: string[]) {
  const { transcript } = session;
  const path = writeFile(words, session.syntax, COMMANDS.export.usage, (rest) => {
    atMost(0, rest, "export");
    return { text: [...transcript.lines(), ""].join("\n"), isPrivate: true };
  });
  const command = [...transcript.server, path].map(shellWord).join(" ");
  const leftOut =
    transcript.withheld > 0 ? `, but for ${transcript.withheld} that used a private variable` : "";
  // The flags are not shown, since they may be secret.
  const isNeeded = ([key, value]: [string, unknown]) =>
    key === "probe" ? value === false : value !== undefined && !["addr", "addresses", "all"].includes(key);
  const needsFlags = Object.entries(session.target.flags).some(isNeeded);
  const how = needsFlags ? "add this connection's flags to" : "run it with";
  if (transcript.hasSwitched)
    void note(
      session,
      "the calls went to several servers; each \\connect is a comment, so take its # away to follow it",
    );
  return note(session, `exported${leftOut}; ${how} rpc batch ${command}`);
}

async function quit(session: ReplSession, _: string[], { head }: Statement) {
  const mayBeMethod = /^\w/.test(head) && !outlineOf(session.client.protocol).calls.needsService;
  if (mayBeMethod && !session.isInteractive)
    await note(
      session,
      `${head} ends the script, and no later line runs; for a method of that name, write \\call ${head}`,
    );
  session.leave();
}

/** A command that every script has. */
function ofScripts(name: string): ReplCommand {
  const { usage, summary } = SCRIPT_COMMANDS[name];
  return {
    usage,
    summary,
    run: async (session, words, statement) =>
      void (await session.perform({ ...statement, head: `\\${name}`, words })),
  };
}

export const COMMANDS: Record<string, ReplCommand> = {
  list: {
    usage: "list [SERVICE]",
    summary: "show the methods",
    async run(session, words) {
      const [service] = atMost(1, words, "list");
      await session.reflect();
      const methods = await session.client.list({ timeout: session.timeout, signal: session.signal });
      for (const method of methods ?? []) session.methodCache.add(method);
      await text(session, formatMethodList(chooseMethods(methods, service), session.paint));
    },
  },
  describe: {
    usage: "describe METHOD [--template]",
    summary: "show its types, or a service or type",
    async run(session, words) {
      const [name, ...fields] = words.filter((word) => word !== "--template");
      if (!name) throw usageError("no method was given", `write ${COMMANDS.describe.usage}`);
      const method = methodName(name, session.syntax);
      await session.reflect();
      const options = { timeout: session.timeout, signal: session.signal };
      const symbol = await findSymbol(method, fields, {
        describe: () => session.client.describe(method, fields, options),
        list: () => session.client.list(options),
      });
      if (symbol.kind === "method") session.methodCache.add(symbol.description);
      const template = words.includes("--template") && formatJson(symbolTemplate(symbol), 0, session.paint);
      await text(session, template || formatSymbol(symbol, session.paint));
      if (symbol.kind === "method") checkNoneMissing(symbol.description);
    },
  },
  edit: {
    usage: EDIT_USAGE,
    summary: "write an argument in your editor",
    makesCall: true,
    yieldsToMethod: true,
    run: edit,
  },
  connect: {
    ...ofScripts("connect"),
    async run(session, words, statement) {
      if (words.includes("--help"))
        return text(session, (await import("../../../script/connect.ts")).connectHelp());
      const isConnected = await session.perform({ ...statement, head: "\\connect", words });
      if (isConnected && session.view.changed) void session.preloadMethods();
    },
  },
  receive: { ...ofScripts("receive"), makesCall: true, yieldsToMethod: true },
  sleep: { ...ofScripts("sleep"), yieldsToMethod: true },
  table: {
    usage: "table [$NAME]",
    summary: "show a result as rows",
    run: (session, words) =>
      session.output.print({ kind: "result", value: resultIn(session, words, "table"), table: true }),
  },
  lines: {
    usage: "lines [$NAME]",
    summary: "show a list, a line each",
    yieldsToMethod: true,
    run: printLines,
  },
  page: {
    usage: "page [$NAME]",
    summary: "show a result, whole, in the pager",
    yieldsToMethod: true,
    run: (session, words) => session.output.page({ kind: "result", value: resultIn(session, words, "page") }),
  },
  pager: {
    usage: "pager [on|off]",
    summary: "page all long output, or not",
    yieldsToMethod: true,
    run: setPager,
  },
  save: {
    usage: "save FILE [$NAME] [--force]",
    summary: "write a result, whole, as JSON",
    run: save,
  },
  export: { usage: "export FILE [--force]", summary: "write the calls for rpc batch", run: exportCalls },
  history: {
    usage: "history [COUNT|TEXT]",
    summary: "show earlier lines",
    yieldsToMethod: true,
    run: printHistory,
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
          `[${id}] ${sanitizeLine(method)}  ${formatMilliseconds(performance.now() - started)}`,
      );
      return lines.length > 0 ? text(session, lines.join("\n")) : note(session, "no calls in flight");
    },
  },
  wait: ofScripts("wait"),
  cancel: {
    usage: "cancel [NUMBER|all]",
    summary: "give up on one; by default the last",
    async run(session, words) {
      const [which] = atMost(1, words, "cancel");
      const jobs = [...session.jobs];
      const isNamed = ({ id }: Job) => which === "all" || `${id}` === which.replace(/[%[\]]/g, "");
      const chosen = which ? jobs.filter(isNamed) : jobs.slice(-1);
      if (chosen.length === 0 && which !== "all")
        throw usageError(which ? `there is no job ${which}` : "no calls in flight");
      for (const job of chosen) job.cancel();
      await Promise.all(chosen.map((job) => job.done));
    },
  },
  timeout: ofScripts("timeout"),
  call: { ...ofScripts("call"), makesCall: true },
  clear: {
    usage: "clear",
    summary: "clear the screen",
    run: (session) => session.view.show({ kind: "clear" }),
  },
  help: { usage: "help [COMMAND|METHOD]", summary: "show this, or explain one", run: help },
  quit: { usage: "quit", summary: "leave", run: quit },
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

/** These commands take names, so a trailing `;`, typed out of SQL habit, can be dropped. */
const TAKE_NAMES = ["list", "describe", "table", "lines", "page", "pager", "timeout", "cancel", "help"];

export async function runCommand(session: ReplSession, name: string, statement: Statement): Promise<void> {
  const { usage, makesCall, run } = COMMANDS[name];
  const words = TAKE_NAMES.includes(name)
    ? statement.words.map((word) => word.replace(/;$/, "")).filter(Boolean)
    : statement.words;
  if (name === "connect") return run(session, words, statement);
  if (words.length === 1 && words[0] === "--help") return help(session, [name], statement);
  const flag = words.find((word) => word.startsWith("--") && !usage.includes(word));
  if (flag && !makesCall) throw usageError(`${name} has no ${flag}`, `write ${usage}`);
  return run(session, words, statement);
}
