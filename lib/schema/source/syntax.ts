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

export function stringValue(node: Node | undefined): string | undefined {
  if (node?.type === "raw_string_literal") return node.text.slice(1, -1);
  return node?.type === "interpreted_string_literal"
    ? node.text.slice(1, -1).replace(/\\(.)/g, "$1")
    : undefined;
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

function commentText({ text }: Node): string {
  return (text.startsWith("//") ? text.replace(/^\/\/ ?/, "") : text.slice(2, -2).trim()).replaceAll(
    "\r",
    "",
  );
}

/** The comment that touches a declaration from above, or else the one at the end of its line. */
export function docOf(node: Node): string | undefined {
  const lines: string[] = [];
  let below = node;
  for (let above = node.previousNamedSibling; above?.type === "comment"; above = above.previousNamedSibling) {
    const endsALine = above.previousNamedSibling?.endPosition.row === above.startPosition.row;
    if (endsALine || above.endPosition.row !== below.startPosition.row - 1) break;
    if (!/^\/\/[a-z]+:\S/.test(above.text)) lines.unshift(commentText(above));
    below = above;
  }
  const after = node.nextNamedSibling;
  if (lines.length === 0 && after?.type === "comment" && after.startPosition.row === node.endPosition.row)
    return commentText(after);
  return lines.join("\n").trim() || undefined;
}
