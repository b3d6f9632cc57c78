// What a line asks for: a command, a value or a call. A server may have a method of almost any name.

import { outlineOf } from "../../../../lib/protocol/table/protocols.ts";
import { hintOnMethod } from "../../../input/method.ts";
import { usageError } from "../../../output/exit-code.ts";
import { isValue, parseStatement, type Statement } from "../../../script/line.ts";
import { checkPipe, findPipe, type PipedLine } from "../../../script/pipe.ts";
import { COMMANDS, findCommand } from "./commands.ts";
import { translateCommand } from "./foreign-commands.ts";
import type { ReplSession } from "./session.ts";

/** No method's name starts or ends like this. */
const COMMAND_PUNCTUATION = /^[\\.:!]|(;|\(\))$/;
const BARE_WORD = /^[A-Za-z_][\w-]*$/;

/** Whether the server is known to have no method called `name`, which has no service in it. */
async function serverLacksMethod(session: ReplSession, name: string): Promise<boolean> {
  if (await session.lacksMethod(name)) return true;
  const listed = [...session.methodCache.methods.values()].filter(({ source }) => source !== "probes");
  const hasOnlyServices = listed.length > 0 && listed.every((method) => method.name.includes("."));
  return session.isInteractive && hasOnlyServices && !session.methodCache.methods.has(name);
}

export function suggestionFor(word: string, names: string[]): string | undefined {
  const foreign = names.includes(word) ? undefined : translateCommand(word, [], findCommand);
  const isMethodName = names.some((name) => name.toLowerCase().endsWith(`.${word.toLowerCase()}`));
  if (!foreign || isMethodName) return hintOnMethod(word, [...names, ...Object.keys(COMMANDS)]);
  return "advice" in foreign ? foreign.advice : `for the command, write \\${foreign.command}`;
}

function notACommand(word: string, advice = "a method is written Service.Method; help lists the commands") {
  const asMethod = BARE_WORD.test(word) ? `; for a method of that name, write call ${word}` : "";
  return usageError(
    `${word} is not a command, and nothing was sent`,
    `${advice.replace(/\?$/, "")}${asMethod}`,
  );
}

/**
 * The command that a statement asks for, with its words, or undefined for a call or a value. It throws if the
 * first word can be none of these.
 */
export async function commandIn(
  session: ReplSession,
  { head, words }: Statement,
): Promise<{ command: string; words: string[] } | undefined> {
  const named = findCommand(head);
  const mayBeMethod = BARE_WORD.test(head) && !outlineOf(session.client.protocol).calls.needsService;
  // No such command has a call's flags, so this is a method, as in LSP's `exit --oneway`.
  const hasCallFlag = words.some((word) => /^--(oneway|expect|until)\b/.test(word));
  if (named && mayBeMethod && hasCallFlag && !COMMANDS[named].makesCall) return undefined;
  if (named && !COMMANDS[named].yieldsToMethod) return { command: named, words };
  const hasPunctuation = COMMAND_PUNCTUATION.test(head);
  if (!hasPunctuation && !BARE_WORD.test(head)) return undefined;
  const foreign = translateCommand(head, words, findCommand);
  // A script's line is sent as a call if any server might take it.
  if (!foreign && (hasPunctuation || !session.isInteractive)) return undefined;
  const namesCommand = named !== undefined || (/^show$/i.test(head) && foreign && "command" in foreign);
  const isForRepl =
    hasPunctuation ||
    (await serverLacksMethod(session, head)) ||
    (session.isInteractive && namesCommand && !session.methodCache.methods.has(head));
  if (!isForRepl) return undefined;
  if (foreign && "command" in foreign) return foreign;
  session.refusedCommand(head);
  throw notACommand(head, suggestionFor(head, [...session.methodCache.methods.keys()]));
}

const isMethod = (head: string | undefined) => head !== undefined && !isValue(head) && !findCommand(head);

/** A line's `| COMMAND`, if it has one. Fails if the session may not run it. */
export function pipeOf(session: ReplSession, line: string): PipedLine | undefined {
  if (!line.includes("|")) return undefined;
  const { positional } = session.syntax;
  const pipe = findPipe(line, (earlier, isLast) => {
    const [head, ...words] = findCommand(earlier[0] ?? "") === "call" ? earlier.slice(1) : earlier;
    if (isMethod(head)) return !positional && (words.length > 0 || !isLast);
    // `help |` asks about pipes.
    return !isLast || earlier.join() !== "help";
  });
  if (!pipe) return undefined;
  if (session.allowsShell) return checkPipe(pipe);
  const remedy = 'pipe the output of rpc repl, or start it with --allow-shell; for text, write "|"';
  const { head = "", words = [] } = parseStatement(line) ?? {};
  const isParameter = positional && words.includes("|") && (isMethod(head) || findCommand(head) === "call");
  if (!isParameter) throw usageError("a line that is not typed at a terminal runs no shell command", remedy);
  void session.view.show({ kind: "note", text: `| is sent as a parameter; ${remedy}` });
  return undefined;
}
