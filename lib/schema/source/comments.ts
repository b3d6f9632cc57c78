import type { Node, Tree } from "web-tree-sitter";

interface Comment {
  text: string;
  firstRow: number;
  start: number;
  /** Code stands before it on its line. */
  isTrailing: boolean;
}

/** A file's text, and its comments by the row that each ends on. Asking a node for its neighbours takes far longer. */
interface Comments {
  source: string;
  byLastRow: Map<number, Comment>;
}

const files = new WeakMap<Tree, Comments>();

function startsALine(source: string, index: number): boolean {
  let before = index - 1;
  while (source[before] === " " || source[before] === "\t") before--;
  return before < 0 || source[before] === "\n";
}

function commentsOf(tree: Tree): Comments {
  const known = files.get(tree);
  if (known) return known;
  const root = tree.rootNode;
  // The root begins at the first token.
  const source = " ".repeat(root.startIndex) + root.text;
  const byLastRow = new Map<number, Comment>();
  const comments = root.descendantsOfType("comment");
  for (const { startIndex: start, endIndex, startPosition, endPosition } of comments) {
    const isTrailing = !startsALine(source, start);
    const text = source.slice(start, endIndex);
    byLastRow.set(endPosition.row, { text, start, firstRow: startPosition.row, isTrailing });
  }
  files.set(tree, { source, byLastRow });
  return { source, byLastRow };
}

function wordsOf({ text }: Comment): string {
  const words = text.startsWith("//") ? text.replace(/^\/\/ ?/, "") : text.slice(2, -2).trim();
  return words.replaceAll("\r", "");
}

/** The comment that touches a declaration from above, or else the one at the end of its line. */
export function docOf(node: Node): string | undefined {
  const { source, byLastRow } = commentsOf(node.tree);
  const lines: string[] = [];
  let above = startsALine(source, node.startIndex) ? byLastRow.get(node.startPosition.row - 1) : undefined;
  for (; above && !above.isTrailing; above = byLastRow.get(above.firstRow - 1)) {
    const isDirective = /^\/\/[a-z]+:\S/.test(above.text);
    if (!isDirective) lines.unshift(wordsOf(above));
  }
  if (lines.length > 0) return lines.join("\n").trim() || undefined;
  const after = byLastRow.get(node.endPosition.row);
  const follows =
    after && after.start >= node.endIndex && !/[^\s;]/.test(source.slice(node.endIndex, after.start));
  return follows ? wordsOf(after) : undefined;
}
