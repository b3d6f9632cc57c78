import { formatType } from "../../../../lib/mod.ts";
import { isPlainObject } from "../../../../lib/value/data/shapes.ts";
import { withoutPointers } from "../../../../lib/value/type/types.ts";
import {
  argumentCandidates,
  bestMatches,
  type CompletionItem,
} from "../../../completion/argument-completion.ts";
import { formatSignature, serviceNameOf } from "../../../output/methods.ts";
import { ASSIGNMENT, splitWords } from "../../../script/line.ts";
import { findPipe } from "../../../script/pipe.ts";
import { COMMANDS, findCommand } from "../session/commands.ts";
import type { ReplSession } from "../session/session.ts";

export interface Completion {
  start: number;
  candidates: CompletionItem[];
}

/** With more methods than this, services are offered first. */
const MAX_FLAT_METHODS = 24;

/** The words of a line from its method or command on. */
function wordsFromHead(line: string) {
  const offset = ASSIGNMENT.exec(line)?.[0].length ?? 0;
  const { words, depth } = splitWords(line.slice(offset));
  const placed = words.map(({ text, start }) => ({ text, start: start + offset }));
  if (depth === 0 && (placed.length === 0 || /\s$/.test(line))) placed.push({ text: "", start: line.length });
  return placed.length > 1 && findCommand(placed[0].text) === "call" ? placed.slice(1) : placed;
}

/** What to show under a line: its method's signature, or its command's usage. */
export function signatureHint(session: ReplSession, line: string): string | undefined {
  const head = wordsFromHead(line.slice(0, 500))[0].text;
  const command = findCommand(head);
  if (command && !(COMMANDS[command].yieldsToMethod && session.methodCache.methods.has(head)))
    return `${COMMANDS[command].usage}: ${COMMANDS[command].summary}`;
  const matches = [...session.methodCache.methods.values()].filter(
    ({ name }) => head !== "" && name.startsWith(head),
  );
  const method = matches.find(({ name }) => name === head) ?? (matches.length === 1 ? matches[0] : undefined);
  if (!method) return undefined;
  const args = method.args && withoutPointers(method.args);
  if (args?.kind === "struct" && args.fields.length > 0 && !method.params) {
    const fields = args.fields.map(({ name, type }) => `${name} ${formatType(type)}`);
    return formatSignature({ ...method, args: { kind: "unknown", name: fields.join(", ") } });
  }
  // The keys of earlier calls are shown apart from the signature, since they may be incomplete or be the keys of a
  // map.
  const used = session.methodCache.fieldsAt(method.name, []).map(({ name }) => name);
  const isUnknown = !method.params && (!args || args.kind === "unknown");
  return formatSignature(method) + (isUnknown && used.length > 0 ? ` · called with ${used.join(", ")}` : "");
}

const plainCandidate = (text: string): CompletionItem => ({ text, label: text });

function commandCandidates(): CompletionItem[] {
  return Object.entries(COMMANDS).map(([label, { summary }]) => ({
    text: `${label} `,
    label,
    detail: summary,
  }));
}

function methodCandidates(session: ReplSession, typed: string): CompletionItem[] {
  const methods = [...session.methodCache.methods.values()].sort((a, b) => a.name.localeCompare(b.name));
  const services = [...new Set(methods.map(serviceNameOf))];
  const hasServices = services.length > 1 && !services.includes("");
  if (methods.length > MAX_FLAT_METHODS && hasServices && !typed.includes("."))
    return services.map((service) => ({ text: `${service}.`, label: service, detail: "service" }));
  return methods.map((method) => ({
    text: `${method.name} `,
    label: method.name,
    detail: formatSignature(method).slice(method.name.length),
  }));
}

function variableCandidates(session: ReplSession, typed: string): CompletionItem[] {
  const dot = typed.lastIndexOf(".");
  if (dot < 0) return [...session.variables.keys()].map((name) => plainCandidate(`$${name}`));
  const parent = typed.slice(0, dot);
  const value = session.variables.resolve(parent);
  return Object.keys(isPlainObject(value) ? value : {}).map((key) => ({
    text: `${parent}.${key}`,
    label: key,
  }));
}

async function lineCandidates(
  session: ReplSession,
  line: string,
): Promise<[typed: string, CompletionItem[]]> {
  if (findPipe(line)) return ["", []];
  const words = wordsFromHead(line).map(({ text }) => text);
  const word = words[words.length - 1];
  const reference = /(?<=^|[\s=:,[])\$[\w.[\]]*$/.exec(word.slice(-200))?.[0];
  if (reference) return [reference, variableCandidates(session, reference)];
  const command = words.length > 1 ? findCommand(words[0]) : undefined;
  if (words.length > 1 && !command)
    return argumentCandidates(session.methodCache, words[0], words.slice(1, -1), word);
  if (command === "edit" && words.length > 2)
    return argumentCandidates(session.methodCache, words[1], words.slice(2, -1), word);
  if (command === "pager") return [word, ["on", "off"].map(plainCandidate)];
  if (command && (words.length > 2 || !["describe", "list", "edit", "help"].includes(command)))
    return [word, []];
  await session.methodCache.loadList();
  if (command === "list") {
    const services = new Set([...session.methodCache.methods.values()].map(serviceNameOf));
    return [word, [...services].map(plainCandidate)];
  }
  const commands = command && command !== "help" ? [] : commandCandidates();
  return [word, [...methodCandidates(session, word), ...commands]];
}

/** What could follow `line`, which is the text before the cursor. */
export async function complete(session: ReplSession, line: string): Promise<Completion> {
  const [typed, all] = await lineCandidates(session, line).catch((): [string, CompletionItem[]] => ["", []]);
  return { start: line.length - typed.length, candidates: bestMatches(all, typed) };
}
