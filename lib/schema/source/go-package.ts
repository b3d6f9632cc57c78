import type { Node } from "web-tree-sitter";
import { append } from "../../base/maps.ts";
import type { Build } from "./modules.ts";
import { topic, topicsIn, withoutMethodBodies } from "./skim.ts";
import { bareType, childrenOf, declaredName, field, parameterTypes, stringValue } from "./syntax.ts";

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
  /** The `type`, `const` or `var` declaration that it is a line of. */
  declaration?: Node;
}

export interface SourceText {
  path: string;
  text: string;
}

/** One package's declarations. The files of a dependency are parsed only when a name in them is wanted. */
export class GoPackage {
  readonly name: string;
  readonly importPath: string;
  readonly build: Build;
  /** The files that have been parsed so far. */
  readonly files: GoFile[] = [];
  readonly #parse: (text: string) => Node;
  readonly #declarations = new Map<string, Located>();
  readonly #methods = new Map<string, Located[]>();
  readonly #constants: Located[] = [];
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
    for (const each of topicsIn(source.text)) append(this.#unparsed, each, source);
  }

  /** A type, constant, variable or function. */
  declaration(name: string): Located | undefined {
    this.#parseFor(name);
    return this.#declarations.get(name);
  }

  methodsOf(typeName: string): Located[] {
    this.#parseFor(topic.methods(typeName));
    return this.#methods.get(typeName) ?? [];
  }

  /** Those of a type's methods that have one of `names`. */
  methodsCalled(typeName: string, names: string[]): Located[] {
    for (const name of names) this.#parseFor(topic.method(typeName, name));
    const methods = this.#methods.get(typeName) ?? [];
    return methods.filter(({ node }) => names.includes(declaredName(node)));
  }

  /** The `const` declarations of the parsed files, among them all that give a constant this type. */
  constantDeclarations(typeName: string): readonly Located[] {
    this.#parseFor(topic.constants(typeName));
    return this.#constants;
  }

  /** The names of the types that have methods in the parsed files. */
  receivers(): string[] {
    return [...this.#methods.keys()];
  }

  #parseFor(wanted: string): void {
    for (const { path, text } of this.#unparsed.get(wanted) ?? [])
      if (!this.#parsedPaths.has(path)) this.add({ path, text: withoutMethodBodies(text) });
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
      for (const spec of specs) this.#declare({ node: spec, file, declaration: node });
      if (node.type === "const_declaration") this.#constants.push({ node, file });
    }
  }

  #declare(located: Located): void {
    for (const { text } of located.node.childrenForFieldName("name"))
      if (!this.#declarations.has(text)) this.#declarations.set(text, located);
  }
}
