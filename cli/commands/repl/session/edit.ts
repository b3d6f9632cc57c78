import { decodeText } from "../../../../lib/codec/text.ts";
import { declareTypes, type MethodInfo, parseJson } from "../../../../lib/mod.ts";
import { shellWord } from "../../../../lib/transport/address-hints.ts";
import { parseArguments } from "../../../input/arguments.ts";
import { toLiteral } from "../../../input/literal.ts";
import { methodName } from "../../../input/method.ts";
import { usageError } from "../../../output/exit-code.ts";
import { formatJson } from "../../../output/json.ts";
import { argumentTemplate, formatSignature } from "../../../output/methods.ts";
import { sanitize, sanitizeLine } from "../../../output/style.ts";
import type { Statement } from "../../../script/line.ts";
import { LAST } from "../../../script/variables.ts";
import { Draft } from "./drafts.ts";
import type { ReplSession } from "./session.ts";
import { startShellCommand } from "./shell-command.ts";

export const EDIT_USAGE = "edit [METHOD] [ARG...]";
const MAX_ECHO_LENGTH = 500;
const IS_WINDOWS = process.platform === "win32";

const asComment = (text: string) => sanitize(text).replace(/^/gm, "// ").replace(/ +$/gm, "");
const isBlank = (text: string) => text.replace(/^\s*(\/\/|#).*/gm, "").trim() === "";

/** The argument between a few words on what to do and its Go types, both as comments. */
function draftText(method: MethodInfo, argument: unknown): string {
  const types = method.params ?? (method.args ? [method.args] : []);
  const { declarations } = declareTypes(types, { constants: true });
  const sections = [
    asComment(
      `${formatSignature(method)}\nSave and quit to call it; a field that you delete is not sent.` +
        "\nA sample element in a list or a map is sent too, unless you delete it." +
        "\nTo back out, quit without saving, or empty the file.",
    ),
    formatJson(argument, 2),
    ...(declarations.length > 0 ? ["", asComment(declarations.join("\n\n"))] : []),
  ];
  return `${sections.join("\n")}\n`;
}

/** `args` as JSON that means what its words did: `Name=123` is text if the field is a string. */
async function asEditable(session: ReplSession, method: string, args: unknown): Promise<unknown> {
  const options = { timeout: session.timeout, signal: session.signal };
  // An argument that does not fit is the one that most needs an editor.
  const { value } = await session.client.dryRun(method, args, options).catch(() => ({ value: args }));
  // Inside a list, any value is written as JSON, with its bytes tagged.
  return (parseJson(toLiteral([value], undefined), { exactNumbers: true }) as unknown[])[0];
}

async function newDraft(session: ReplSession, name: string, args: unknown): Promise<Draft> {
  const options = { timeout: session.timeout, signal: session.signal };
  const method: MethodInfo = await session.client.describe(name, [], options).catch(async (error) => {
    // Only a server that was asked can say that it has no such method.
    if (args === undefined && error.code !== "input") throw await session.explain(error, name);
    return { name, source: "probes" };
  });
  if (args !== undefined) return new Draft(name, draftText(method, await asEditable(session, name, args)));
  const isKnown = method.params || (method.args && method.args.kind !== "unknown");
  const empty = session.syntax.positional ? [] : {};
  return new Draft(name, draftText(method, isKnown ? argumentTemplate(method) : empty));
}

/** What to open. A template that is saved as it came is not worth sending. */
async function chooseDraft(
  session: ReplSession,
  words: string[],
): Promise<{ draft: Draft; isTemplate: boolean }> {
  const { byMethod, latest } = session.drafts;
  const wantsTemplate = words.includes("--template");
  const [name = latest?.method, ...items] = words.filter((word) => word !== "--template");
  if (!name) throw usageError("there is no call to edit yet", `write ${EDIT_USAGE}`);
  const method = methodName(name, session.syntax);
  const typed = words.length === 0 ? latest?.typed : undefined;
  const earlier = byMethod.get(method);
  if (earlier && !typed && !wantsTemplate && items.length === 0) return { draft: earlier, isTemplate: false };
  const args = items.length > 0 ? parseArguments(items, session.syntax).value : typed?.args;
  const draft = await newDraft(session, method, args);
  draft.isPrivate = typed?.isPrivate ?? false;
  return { draft, isTemplate: args === undefined };
}

/** Resolves to what went wrong, if anything did. */
async function runEditor(session: ReplSession, path: string): Promise<string | undefined> {
  const editor = process.env.VISUAL || process.env.EDITOR || (IS_WINDOWS ? "notepad" : "vi");
  const file = IS_WINDOWS ? `"${path}"` : shellWord(path);
  const problem = await startShellCommand(`${editor} ${file}`, session.view, {}).ended;
  if (problem) return `the editor, ${editor}, ${problem}`;
  return session.signal?.aborted ? "the editor was interrupted" : undefined;
}

/** Calls the method with what the draft's file holds. The file stays unless that works. */
async function sendDraft(session: ReplSession, draft: Draft, statement: Statement): Promise<void> {
  // It is passed as a file, so that nothing in it can be taken for a pipe or for another line.
  const words = [`@${draft.path}`];
  const { expanded } = parseArguments(words, {
    ...session.syntax,
    callback: session.syntax.positional ? () => () => {} : undefined,
  });
  const line = `${draft.method} ${expanded()}`;
  draft.isPrivate ||= session.variables.usesPrivate;
  if (!draft.isPrivate) session.history.add(line);
  const echo = sanitizeLine(line.length > MAX_ECHO_LENGTH ? `${line.slice(0, MAX_ECHO_LENGTH)}…` : line);
  if (session.isInteractive) await session.view.show({ kind: "text", text: session.paint("dim", echo) });
  const succeeded = await session.perform({ ...statement, head: "\\call", words: [draft.method, ...words] });
  session.drafts.keep(draft);
  if (!succeeded && !statement.background) return;
  session.afterLine(undefined);
  draft.removeFile();
}

/** Why the saved text is not to be sent, or undefined if it is. */
function whyNotSent(saved: string | undefined, template: string | undefined): string | undefined {
  if (saved === undefined) return "not saved";
  if (isBlank(saved)) return "empty";
  return saved === template ? "the template, unchanged" : undefined;
}

export async function edit(session: ReplSession, words: string[], statement: Statement): Promise<void> {
  if (!session.allowsShell)
    throw usageError("edit needs a terminal", "write METHOD @FILE, or start rpc repl with --allow-shell");
  if (session.syntax.bytes)
    throw usageError("this codec's argument is bytes, which have no template", "write METHOD @FILE");
  await session.reflect();
  const { draft, isTemplate } = await chooseDraft(session, words);
  draft.isPrivate ||= session.variables.isLinePrivate;
  session.variables.usesPrivate ||= draft.isPrivate;
  const hadFile = draft.path !== undefined;
  const problem = await runEditor(session, draft.open());
  const saved = draft.readIfSaved();
  const refusal = whyNotSent(saved?.toString(), isTemplate ? draft.text : undefined);
  const failure =
    problem && usageError(`${problem}, so nothing was sent`, "VISUAL or EDITOR names the editor");
  if (saved && !refusal) {
    session.drafts.keep(draft);
    session.afterLine(`edit opens your text again; it is kept in ${draft.path}`);
    draft.text = decodeText(saved, draft.path as string);
    if (failure) throw failure;
    return sendDraft(session, draft, statement);
  }

  if (!hadFile) draft.removeFile();
  // An emptied file must not take the place of what was kept in it.
  else if (saved) draft.write();
  if (failure) throw failure;
  session.variables.claim(statement.variable ? [LAST, statement.variable] : [LAST]).fail();
  await session.view.show({ kind: "note", text: `nothing was sent: the file was ${refusal}` });
}
