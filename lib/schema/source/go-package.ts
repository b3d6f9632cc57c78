import type { Node } from "web-tree-sitter";
import type { Build } from "./modules.ts";
import { bareType, childrenOf, field, parameterTypes, stringValue } from "./syntax.ts";

export interface GoFile {
  path: string;
  root: Node;
  package: GoPackage;
  imports: { alias: string | undefined; path: string }[];
}

/** A node, and the file whose imports give its names their meaning. */
export interface Located {
  node: Node;
  file: GoFile;
}

export interface SourceText {
  path: string;
  text: string;
}

const TOP_LEVEL = /^(?:type|const|var) (\w+(?:, \w+)*)|^func (?:\((?:\w+ )?\*?)?(\w+)/gm;
const GROUP = /^(?:type|const|var) \($[\s\S]*?^\)/gm;
const IN_GROUP = /^\t(\w+(?:, \w+)*)/gm;

/** The names that a file formatted by gofmt declares, or gives methods to. */
function namesIn(text: string): string[] {
  const single = [...text.matchAll(TOP_LEVEL)].map((match) => match[1] ?? match[2]);
  const grouped = (text.match(GROUP) ?? []).flatMap((group) =>
    [...group.matchAll(IN_GROUP)].map((match) => match[1]),
  );
  return [...single, ...grouped].flatMap((list) => list.split(", "));
}

export function append<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  if (!lists.has(key)) lists.set(key, []);
  lists.get(key)?.push(item);
}

/** One package's declarations. The files of a dependency are parsed only when a name in them is wanted. */
export class GoPackage {
  readonly name: string;
  readonly importPath: string;
  readonly build: Build;
  /** Those that have been parsed. */
  readonly files: GoFile[] = [];
  readonly #parse: (text: string) => Node;
  readonly #declarations = new Map<string, Located>();
  readonly #methods = new Map<string, Located[]>();
  readonly #unparsed = new Map<string, SourceText[]>();
  readonly #parsedPaths = new Set<string>();

  constructor(name: string, importPath: string, build: Build, parse: (text: string) => Node) {
    this.name = name;
    this.importPath = importPath;
    this.build = build;
    this.#parse = parse;
  }

  /** The file that is added first wins when two declare one name. */
  add(source: SourceText): void {
    if (this.#parsedPaths.has(source.path)) return;
    this.#parsedPaths.add(source.path);
    const root = this.#parse(source.text);
    const specs = childrenOf(root, "import_declaration").flatMap((each) =>
      each.descendantsOfType("import_spec"),
    );
    const imports = specs.map((spec) => ({
      alias: field(spec, "name")?.text,
      path: stringValue(field(spec, "path")) ?? "",
    }));
    const file = { path: source.path, root, package: this, imports };
    this.files.push(file);
    for (const node of childrenOf(root)) this.#index({ node, file });
  }

  addWhenNeeded(source: SourceText): void {
    for (const name of new Set(namesIn(source.text))) append(this.#unparsed, name, source);
  }

  /** A type, constant, variable or function. */
  declaration(name: string): Located | undefined {
    for (const source of this.#unparsed.get(name) ?? []) this.add(source);
    return this.#declarations.get(name);
  }

  methodsOf(typeName: string): Located[] {
    this.declaration(typeName);
    return this.#methods.get(typeName) ?? [];
  }

  /** The names of the types that have methods in the parsed files. */
  receivers(): string[] {
    return [...this.#methods.keys()];
  }

  #index({ node, file }: Located): void {
    if (node.type === "function_declaration") this.#declare({ node, file });
    else if (node.type === "method_declaration") {
      const [receiver] = parameterTypes(field(node, "receiver"));
      if (!receiver) return;
      append(this.#methods, bareType(receiver).text, { node, file });
    } else if (/^(type|const|var)_declaration$/.test(node.type)) {
      const specs = childrenOf(node).flatMap((spec) =>
        spec.type === "var_spec_list" ? childrenOf(spec) : spec,
      );
      for (const spec of specs) this.#declare({ node: spec, file });
    }
  }

  #declare(located: Located): void {
    for (const { text } of located.node.childrenForFieldName("name"))
      if (!this.#declarations.has(text)) this.#declarations.set(text, located);
  }
}
