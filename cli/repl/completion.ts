import { formatType, type GoType } from "../../lib/internal.ts";
import { withoutPointers } from "../../lib/value/type/types.ts";
import { ASSIGNMENT, splitWords } from "../input/line.ts";
import { isObject, parsePath } from "../input/path.ts";
import { formatSignature, serviceOf } from "../output/methods.ts";
import { COMMANDS, findCommand } from "./commands.ts";
import type { FieldInfo } from "./knowledge.ts";
import type { Session } from "./session.ts";

export interface Candidate {
  /** Replaces what was typed from `start` on. */
  text: string;
  label: string;
  detail?: string;
}

export interface Completion {
  start: number;
  candidates: Candidate[];
}

/** With more methods than this, services are offered first. */
const MAX_FLAT_METHODS = 24;
/** A name from a server goes into the user's line, so only plain ones are offered. */
const PLAIN_NAME = /^[\p{L}\p{N}_$./-]+$/u;

/** The words of a line from its method or command on. */
function wordsOf(line: string) {
  const offset = ASSIGNMENT.exec(line)?.[0].length ?? 0;
  const { words, depth } = splitWords(line.slice(offset));
  const placed = words.map(({ text, start }) => ({ text, start: start + offset }));
  if (depth === 0 && (placed.length === 0 || /\s$/.test(line))) placed.push({ text: "", start: line.length });
  return placed.length > 1 && findCommand(placed[0].text) === "call" ? placed.slice(1) : placed;
}

/** What to show under a line: its method's signature, or its command's usage. */
export function hintFor(session: Session, line: string): string | undefined {
  const head = wordsOf(line.slice(0, 500))[0].text;
  const command = findCommand(head);
  if (command) return `${COMMANDS[command].usage}: ${COMMANDS[command].summary}`;
  const matches = [...session.knowledge.methods.values()].filter(
    ({ name }) => head !== "" && name.startsWith(head),
  );
  const method = matches.find(({ name }) => name === head) ?? (matches.length === 1 ? matches[0] : undefined);
  if (!method) return undefined;
  const fields = session.knowledge
    .fieldsAt(method.name, [])
    .map(({ name, type }) => (type ? `${name} ${formatType(type)}` : name));
  const spelledOut =
    fields.length > 0 &&
    !method.params &&
    (!method.args || method.args.kind === "struct" || method.args.kind === "unknown");
  return formatSignature(
    spelledOut ? { ...method, args: { kind: "unknown", name: fields.join(", ") } } : method,
  );
}

function methodCandidates(session: Session, typed: string): Candidate[] {
  const methods = [...session.knowledge.methods.values()].sort((a, b) => a.name.localeCompare(b.name));
  const services = [...new Set(methods.map(serviceOf))];
  if (
    methods.length > MAX_FLAT_METHODS &&
    services.length > 1 &&
    !typed.includes(".") &&
    !services.includes("")
  ) {
    return services.map((service) => ({ text: `${service}.`, label: service, detail: "service" }));
  }
  return methods.map((method) => ({
    text: `${method.name} `,
    label: method.name,
    detail: formatSignature(method).slice(method.name.length),
  }));
}

function variableCandidates(session: Session, typed: string): Candidate[] {
  const dot = typed.lastIndexOf(".");
  if (dot < 0) return [...session.variables.keys()].map((name) => ({ text: `$${name}`, label: `$${name}` }));
  const parent = typed.slice(0, dot);
  const value = session.variables.resolve(parent);
  return Object.keys(isObject(value) ? value : {}).map((key) => ({ text: `${parent}.${key}`, label: key }));
}

const detailOf = ({ type }: FieldInfo) => type && formatType(type);

/** The keys that lead to the object in which a key is being typed at the end of `json`. */
function openKey(json: string): { path: string[]; typed: string; given: string[] } | undefined {
  const typed = /(?<=[{<,]\s*)["']?[\w$]*$/.exec(json.slice(-200))?.[0];
  if (typed === undefined) return undefined;
  const open: { keys: string[]; isObject: boolean }[] = [];
  const tokens = /(?:"((?:[^"\\]|\\.)*)"|'([^']*)'|([\w$]+))(\s*:)?|[{}[\]<>]/g;
  for (const [token, double, single, bare, colon] of json
    .slice(0, json.length - typed.length)
    .matchAll(tokens)) {
    if (colon) open.at(-1)?.keys.push(double ?? single ?? bare);
    else if (/^[{[<]$/.test(token)) open.push({ keys: [], isObject: token !== "[" });
    else if (/^[}\]>]$/.test(token)) open.pop();
  }
  const innermost = open.pop();
  return innermost?.isObject
    ? { path: open.flatMap(({ keys }) => keys.slice(-1)), typed, given: innermost.keys }
    : undefined;
}

/** The type of what is given at an item's path, such as `Stops[0].Kind`. */
function typeOfItem(session: Session, method: string, itemPath: string): GoType | undefined {
  const path = parsePath(itemPath);
  const last = path.findLastIndex((step) => typeof step === "string");
  const fields = session.knowledge.fieldsAt(method, path.slice(0, last));
  const type = fields.find(({ name }) => name.toLowerCase() === String(path[last]).toLowerCase())?.type;
  return type && last < path.length - 1 && "elem" in type ? type.elem : type;
}

/** An integer is given by the name of its constant, and a string by its text. */
function constantCandidates(type: GoType | undefined, before: string): Candidate[] {
  const constants = (type && withoutPointers(type).constants) ?? [];
  return constants.map(({ name, value }) => {
    const [label, detail] = typeof value === "string" ? [value, name] : [name, String(value)];
    return { text: `${before}${label} `, label, detail };
  });
}

async function argumentCandidates(
  session: Session,
  method: string,
  others: string[],
  word: string,
): Promise<[typed: string, Candidate[]]> {
  await session.knowledge.loadFields(method);
  const [prefix = "", itemPath = ""] = /^([^\s{<="']+?):?=/.exec(word) ?? [];
  const key = /^[{<[]/.test(word.slice(prefix.length)) ? openKey(word.slice(prefix.length)) : undefined;
  if (key) {
    const quote = key.typed === "" ? '"' : (/^["']/.exec(key.typed)?.[0] ?? "");
    const fields = session.knowledge
      .fieldsAt(method, [...parsePath(itemPath), ...key.path])
      .filter(({ name }) => !key.given.includes(name));
    return [
      key.typed,
      fields.map((field) => ({
        text: `${quote}${field.name}${quote}: `,
        label: field.name,
        detail: detailOf(field),
      })),
    ];
  }
  if (prefix.endsWith(":=")) return [word, []];
  if (prefix) return [word, constantCandidates(typeOfItem(session, method, itemPath), prefix)];
  const whole =
    others.length === 0 ? constantCandidates(session.knowledge.methods.get(method)?.args, "") : [];
  if (whole.length > 0) return [word, whole];
  const parent = word.slice(0, word.lastIndexOf(".") + 1);
  const candidates = session.knowledge.fieldsAt(method, parsePath(parent.slice(0, -1))).map((field) => {
    const isList = field.type && ["slice", "array", "map"].includes(field.type.kind);
    return {
      text: `${parent}${field.name}${field.nested ? "." : isList ? ":=" : "="}`,
      label: field.name,
      detail: detailOf(field),
    };
  });
  return [
    word,
    candidates.filter(({ text }) => text.endsWith(".") || !others.some((other) => other.startsWith(text))),
  ];
}

async function candidatesFor(session: Session, line: string): Promise<[typed: string, Candidate[]]> {
  const words = wordsOf(line).map(({ text }) => text);
  const word = words[words.length - 1];
  const reference = /(?<=^|[\s=:,[])\$[\w.[\]]*$/.exec(word.slice(-200))?.[0];
  if (reference) return [reference, variableCandidates(session, reference)];
  const command = words.length > 1 ? findCommand(words[0]) : undefined;
  if (words.length > 1 && !command) return argumentCandidates(session, words[0], words.slice(1, -1), word);
  if (command && (words.length > 2 || (command !== "describe" && command !== "list"))) return [word, []];
  await session.knowledge.loadList();
  if (command === "list")
    return [
      word,
      [...new Set([...session.knowledge.methods.values()].map(serviceOf))].map((text) => ({
        text,
        label: text,
      })),
    ];
  const commands = command
    ? []
    : Object.entries(COMMANDS).map(([name, { summary }]) => ({
        text: `${name} `,
        label: name,
        detail: summary,
      }));
  return [word, [...methodCandidates(session, word), ...commands]];
}

/** What could follow `line`, which is the text before the cursor. */
export async function complete(session: Session, line: string): Promise<Completion> {
  const [typed, all] = await candidatesFor(session, line).catch((): [string, Candidate[]] => ["", []]);
  const plain = all.filter(({ label }) => PLAIN_NAME.test(label));
  const lower = typed.toLowerCase();
  const tests = [
    ({ text }: Candidate) => text.startsWith(typed),
    ({ text }: Candidate) => text.toLowerCase().startsWith(lower),
    ({ label }: Candidate) => label.toLowerCase().includes(`.${lower}`),
    // `State=Pen` finds `StatePending`.
    ({ label }: Candidate) => lower.includes("=") && label.toLowerCase().includes(lower.replace(/^.*=/, "")),
  ];
  const candidates = tests.map((test) => plain.filter(test)).find((found) => found.length > 0) ?? [];
  return { start: line.length - typed.length, candidates };
}
