import { joinName, splitName } from "../../protocol/method-name.ts";
import { formatType } from "../../value/notation/format-type.ts";
import { typeFromText } from "../../value/notation/parse-type.ts";
import { type GoType, withoutPointers } from "../../value/type/types.ts";
import type { MethodInfo } from "../method-info.ts";

const ENTITIES = new Map([
  ["amp", "&"],
  ["lt", "<"],
  ["gt", ">"],
  ["quot", '"'],
]);

function unescapeHtml(text: string): string {
  return text.replace(/&(?:#(\d{1,4})|(\w+));/g, (entity, code, name) =>
    code ? String.fromCharCode(Number(code)) : (ENTITIES.get(name) ?? entity),
  );
}

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
}

/** Splits `A, *B` at the comma that is outside all brackets and tags. */
function splitParameters(text: string): [string, string] {
  let depth = 0;
  for (const { 0: token, index } of text.matchAll(/"(?:[^"\\]|\\.)*"|[[\]{}(),]/g)) {
    if (token === "," && depth === 0) return [text.slice(0, index), text.slice(index + 1)];
    depth += Number("[{(".includes(token)) - Number("]})".includes(token));
  }
  return [text, ""];
}

/** Reads Go's `/debug/rpc`, which names each method's types but not their fields. */
export function parseDebugPage(html: string): MethodInfo[] | undefined {
  if (!html.includes("<title>Services</title>")) return undefined;
  const methods: MethodInfo[] = [];
  let service = "";
  const row = /^\s*Service (.*)$|<td[^<>]*>([^(<]+)\(([^<]*)\) error<\/td>\s*<td[^<>]*>(\d+)</gm;
  for (const [, heading, method, parameters, calls] of html.matchAll(row)) {
    if (heading !== undefined) {
      service = unescapeHtml(heading.trim());
      continue;
    }
    const [args, reply] = splitParameters(unescapeHtml(parameters)).map((text) =>
      withoutPointers(typeFromText(text.trim())),
    );
    const name = joinName({ path: service, method: unescapeHtml(method) });
    methods.push({ name, source: "debug page", args, reply, calls: Number(calls) });
  }
  return methods;
}

/** A page that people, and readers of Go's own, can read. */
export function formatDebugPage(methods: MethodInfo[]): string {
  const services = new Map<string, string[]>();
  const text = (type: GoType | undefined) => (type ? formatType(type) : "any");
  for (const { name, args, params, reply, calls = 0 } of methods) {
    const { path: service, method } = splitName(name);
    const signature = `${method}(${params ? "[]any" : text(args)}, *${text(reply)}) error`;
    const row = `<tr><td>${escapeHtml(signature)}</td><td>${calls}</td></tr>`;
    services.set(service, [...(services.get(service) ?? []), row]);
  }
  const sections = [...services].flatMap(([service, rows]) => [
    "<h2>",
    `Service ${escapeHtml(service)}`,
    "</h2>",
    "<table><tr><th>Method</th><th>Calls</th></tr>",
    ...rows,
    "</table>",
  ]);
  return ["<!doctype html>", '<meta charset="utf-8">', "<title>Services</title>", ...sections, ""].join("\n");
}
