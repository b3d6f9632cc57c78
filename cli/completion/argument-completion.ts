// The fields and constants that could come next in an argument, for the REPL and for a shell.
import { formatType, type GoType } from "../../lib/mod.ts";
import { parsePath } from "../../lib/value/path/syntax.ts";
import { withoutPointers } from "../../lib/value/type/types.ts";
import type { FieldInfo, MethodCache } from "./method-cache.ts";

export interface CompletionItem {
  /** Replaces what was typed of the word. */
  text: string;
  label: string;
  detail?: string;
}

/** A name from a server goes into the user's line, so only plain ones are offered. */
const PLAIN_NAME = /^[\p{L}\p{N}_$./-]+$/u;

function fieldCandidate({ name, type }: FieldInfo, text: string): CompletionItem {
  return { text, label: name, detail: type && formatType(type) };
}

/** What follows a field's name in an item: a dot before its own fields, `:=` before JSON, and else `=`. */
function operatorAfter({ type, nested }: FieldInfo): string {
  if (nested) return ".";
  return type && ["slice", "array", "map"].includes(type.kind) ? ":=" : "=";
}

/** The keys that lead to the object in which a key is being typed at the end of `json`. */
function openKey(json: string): { path: string[]; typed: string; given: string[] } | undefined {
  const typed = /(?<=[{<,]\s*)["']?[\w$]*$/.exec(json.slice(-200))?.[0];
  if (typed === undefined) return undefined;
  const open: { keys: string[]; isPlainObject: boolean }[] = [];
  const tokens = /(?:"((?:[^"\\]|\\.)*)"|'([^']*)'|([\w$]+))(\s*:)?|[{}[\]<>]/g;
  for (const [token, double, single, bare, colon] of json
    .slice(0, json.length - typed.length)
    .matchAll(tokens)) {
    if (colon) open.at(-1)?.keys.push(double ?? single ?? bare);
    else if (/^[{[<]$/.test(token)) open.push({ keys: [], isPlainObject: token !== "[" });
    else if (/^[}\]>]$/.test(token)) open.pop();
  }
  const innermost = open.pop();
  return innermost?.isPlainObject
    ? { path: open.flatMap(({ keys }) => keys.slice(-1)), typed, given: innermost.keys }
    : undefined;
}

/** The type of what is given at an item's path, such as `Stops[0].Kind`. */
function typeOfItem(methodCache: MethodCache, method: string, itemPath: string): GoType | undefined {
  const path = parsePath(itemPath);
  const last = path.findLastIndex((step) => typeof step === "string");
  const fields = methodCache.fieldsAt(method, path.slice(0, last));
  const type = fields.find(({ name }) => name.toLowerCase() === String(path[last]).toLowerCase())?.type;
  return type && last < path.length - 1 && "elem" in type ? type.elem : type;
}

/** An integer is offered by the name of its constant, a string by its text, and a bool as true and false. */
function constantCandidates(type: GoType | undefined, before: string): CompletionItem[] {
  if (type && withoutPointers(type).kind === "bool")
    return ["true", "false"].map((label) => ({ text: `${before}${label} `, label }));
  const constants = (type && withoutPointers(type).constants) ?? [];
  return constants.map(({ name, value }) => {
    const [label, detail] = typeof value === "string" ? [value, name] : [name, String(value)];
    return { text: `${before}${label} `, label, detail };
  });
}

/** Resolves to the end of `word` that is being completed, and all that could stand in its place. */
export async function argumentCandidates(
  methodCache: MethodCache,
  method: string,
  others: string[],
  word: string,
): Promise<[typed: string, CompletionItem[]]> {
  await methodCache.loadFields(method);
  const [prefix = "", itemPath = ""] = /^([^\s{<="']+?):?=/.exec(word) ?? [];
  const key = /^[{<[]/.test(word.slice(prefix.length)) ? openKey(word.slice(prefix.length)) : undefined;
  if (key) {
    const quote = key.typed === "" ? '"' : (/^["']/.exec(key.typed)?.[0] ?? "");
    const fields = methodCache
      .fieldsAt(method, [...parsePath(itemPath), ...key.path])
      .filter(({ name }) => !key.given.includes(name));
    return [key.typed, fields.map((field) => fieldCandidate(field, `${quote}${field.name}${quote}: `))];
  }
  if (prefix.endsWith(":=")) return [word, []];
  if (prefix) return [word, constantCandidates(typeOfItem(methodCache, method, itemPath), prefix)];
  const whole = others.length === 0 ? constantCandidates(methodCache.methods.get(method)?.args, "") : [];
  if (whole.length > 0) return [word, whole];
  const parent = word.slice(0, word.lastIndexOf(".") + 1);
  const candidates = methodCache
    .fieldsAt(method, parsePath(parent.slice(0, -1)))
    .map((field) => fieldCandidate(field, parent + field.name + operatorAfter(field)))
    .filter(({ text }) => text.endsWith(".") || !others.some((other) => other.startsWith(text)));
  return [word, candidates];
}

/**
 * The candidates that start with `typed`. If there are none, case is ignored, and then a later part of the name
 * may match.
 */
export function bestMatches(all: CompletionItem[], typed: string): CompletionItem[] {
  const plain = all.filter(({ label }) => PLAIN_NAME.test(label));
  const lower = typed.toLowerCase();
  const tests = [
    ({ text }: CompletionItem) => text.startsWith(typed),
    ({ text }: CompletionItem) => text.toLowerCase().startsWith(lower),
    ({ label }: CompletionItem) => label.toLowerCase().includes(`.${lower}`),
    // `State=Pen` finds `StatePending`.
    ({ label }: CompletionItem) =>
      lower.includes("=") && label.toLowerCase().includes(lower.replace(/^.*=/, "")),
  ];
  return tests.map((test) => plain.filter(test)).find((found) => found.length > 0) ?? [];
}
