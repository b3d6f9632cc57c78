import { Language, type Node, Parser } from "web-tree-sitter";
import { grammarWasm, parserWasm } from "./wasm.ts";

let language: Promise<Language> | undefined;

export async function createParser(): Promise<Parser> {
  language ??= Parser.init({ wasmBinary: parserWasm(), locateFile: (name: string) => name } as never).then(
    () => Language.load(grammarWasm()),
  );
  const go = await language;
  return new Parser().setLanguage(go);
}

export function childrenOf(node: Node | null | undefined, ...types: string[]): Node[] {
  const wanted = (child: Node) =>
    types.length === 0 ? child.type !== "comment" : types.includes(child.type);
  return (node?.namedChildren ?? []).filter(wanted);
}

export function field(node: Node | null | undefined, name: string): Node | undefined {
  return node?.childForFieldName(name) ?? undefined;
}

export const declaredName = (node: Node) => field(node, "name")?.text ?? "";

const ESCAPE = /\\(?:([0-7]{3})|x(\w{2})|u(\w{4})|U(\w{8})|(.))/g;
const CONTROLS: Record<string, string> = { a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };
const MAX_CODE_POINT = 0x10ffff;
/** In a string, such an escape is one byte of UTF-8 rather than a character. */
const HIGH_BYTE = /^\\(x[89a-fA-F]|[23])/;

function unescaped(quoted: string): string {
  return quoted.slice(1, -1).replace(ESCAPE, (whole, octal, byte, short, long, letter) => {
    if (letter) return CONTROLS[letter] ?? letter;
    const code = octal ? Number.parseInt(octal, 8) : Number.parseInt(byte ?? short ?? long, 16);
    return code <= MAX_CODE_POINT ? String.fromCodePoint(code) : whole;
  });
}

export function stringValue(node: Node | undefined): string | undefined {
  if (node?.type === "raw_string_literal") return node.text.slice(1, -1).replaceAll("\r", "");
  if (node?.type !== "interpreted_string_literal") return undefined;
  const { text } = node;
  return text.match(ESCAPE)?.some((each) => HIGH_BYTE.test(each)) ? undefined : unescaped(text);
}

export function runeValue({ text }: Node): bigint {
  return BigInt(unescaped(text).codePointAt(0) ?? 0);
}

/** The type of each parameter; `a, b int` is two. */
export function parameterTypes(list: Node | undefined): Node[] {
  if (list && list.type !== "parameter_list") return [list];
  return childrenOf(list).flatMap((parameter) =>
    Array(Math.max(1, parameter.childrenForFieldName("name").length)).fill(field(parameter, "type")),
  );
}

/** The name inside `*T`, `(T)` or `T[K]`. */
export function bareType(node: Node): Node {
  if (node.type === "generic_type") return bareType(field(node, "type") as Node);
  return node.type === "pointer_type" || node.type === "parenthesized_type"
    ? bareType(childrenOf(node)[0])
    : node;
}
