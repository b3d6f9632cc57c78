// What a line asks for: a command, a value or a call. A server may have a method of almost any name.

import { amend } from "../../../../lib/base/error.ts";
import { RpcError } from "../../../../lib/mod.ts";
import { outlineOf } from "../../../../lib/protocol/table/protocols.ts";
import { hintOnMethod } from "../../../input/method.ts";
import { usageError } from "../../../output/exit-code.ts";
import { parseStatement, type Statement } from "../../../script/line.ts";
import { COMMANDS, findCommand } from "./commands.ts";
import { translateCommand } from "./foreign-commands.ts";
import { checkPipe, findPipe, type PipedLine } from "./pipe.ts";
import type { ReplSession } from "./session.ts";

/** A first word that is a value to show or to name, rather than a method. */
export const VALUE = /^[$@{[<"'\d-]|^(true|false|null)$|=/;
/** No method's name starts or ends like this. */
const COMMAND_PUNCTUATION = /^[\\.:!]|(;|\(\))$/;
const BARE_WORD = /^[A-Za-z_][\w-]*$/;

/** Whether the server is known to have no method called `name`, which has no service in it. */
async function serverLacksMethod(
  { client, methodCache, isInteractive }: ReplSession,
  name: string,
): Promise<boolean> {
  const needsServiceName = outlineOf(client.protocol).arguments.typed === true;
  if (needsServiceName) await methodCache.loadList();
  if (methodCache.methods.has(name)) return false;
  const listed = [...methodCache.methods.values()].filter(({ source }) => source !== "probes");
  return (
    needsServiceName ||
    (isInteractive && listed.length > 0 && listed.every((method) => method.name.includes(".")))
  );
}

function suggestionFor({ methodCache }: ReplSession, word: string): string | undefined {
  const names = [...methodCache.methods.keys()];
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
  throw notACommand(head, suggestionFor(session, head));
}

/** Adds what may have been meant to a server's refusal of a method's name. */
export function withNameHint(session: ReplSession, error: unknown, method: string): unknown {
  const isAboutName = error instanceof RpcError && error.reason && !error.hint;
  return isAboutName ? amend(error, { hint: suggestionFor(session, method) }) : error;
}

const isMethod = (head: string | undefined) => head !== undefined && !VALUE.test(head) && !findCommand(head);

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
