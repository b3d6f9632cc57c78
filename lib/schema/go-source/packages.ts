import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import type { Node, Parser, Tree } from "web-tree-sitter";
import { bareType, childrenOf, field, parameterTypes, stringValue } from "./syntax.ts";

export interface GoFile {
  path: string;
  root: Node;
  package: GoPackage;
}

/** A node, and the file whose imports give its names their meaning. */
export interface Located {
  node: Node;
  file: GoFile;
}

export interface GoPackage {
  name: string;
  directory: string;
  files: GoFile[];
  /** Types, constants, variables and functions. */
  declarations: Map<string, Located>;
  /** By the receiver's type name. */
  methods: Map<string, Located[]>;
}

interface GoModule {
  root: string;
  path: string;
}

export function isSourceFile(name: string): boolean {
  return name.endsWith(".go") && !name.endsWith("_test.go") && !/^[._]/.test(name);
}

function indexFile(file: GoFile): void {
  const { declarations, methods } = file.package;
  const declare = (node: Node) => {
    for (const { text } of node.childrenForFieldName("name"))
      if (!declarations.has(text)) declarations.set(text, { node, file });
  };
  for (const node of childrenOf(file.root)) {
    if (node.type === "function_declaration") declare(node);
    else if (node.type === "method_declaration") {
      const [receiver] = parameterTypes(field(node, "receiver"));
      if (receiver)
        methods.set(bareType(receiver).text, [
          ...(methods.get(bareType(receiver).text) ?? []),
          { node, file },
        ]);
    } else if (/^(type|const|var)_declaration$/.test(node.type)) {
      for (const spec of childrenOf(node))
        (spec.type === "var_spec_list" ? childrenOf(spec) : [spec]).forEach(declare);
    }
  }
}

/** Parses packages as they are needed, and follows imports within a module and its vendor folder. */
export class Packages {
  readonly #parser: Parser;
  readonly #named: Set<string>;
  readonly #byDirectory = new Map<string, GoPackage[]>();
  readonly #modules = new Map<string, GoModule | undefined>();
  readonly #trees: Tree[] = [];

  /** `named` files count even if a build would skip them, and win when two files declare one name. */
  constructor(parser: Parser, named: string[]) {
    this.#parser = parser;
    this.#named = new Set(named);
  }

  in(directory: string): GoPackage[] {
    const known = this.#byDirectory.get(directory);
    if (known) return known;
    const packages = new Map<string, GoPackage>();
    const siblings = readdirSync(directory, { withFileTypes: true }).filter(
      (entry) => !entry.isDirectory() && isSourceFile(entry.name),
    );
    const named = [...this.#named].filter((path) => dirname(path) === directory);
    for (const path of new Set([...named, ...siblings.map(({ name }) => join(directory, name)).sort()])) {
      const text = readFileSync(path, "utf8").replace(/^\ufeff/, "");
      if (/^\/\/go:build ignore\s*$/m.test(text) && !this.#named.has(path)) continue;
      const tree = this.#parser.parse(`${text}\n`) as Tree;
      this.#trees.push(tree);
      const name = childrenOf(childrenOf(tree.rootNode, "package_clause")[0])[0]?.text ?? "";
      const owner: GoPackage = packages.get(name) ?? {
        name,
        directory,
        files: [],
        declarations: new Map(),
        methods: new Map(),
      };
      packages.set(name, owner);
      const file = { path, root: tree.rootNode, package: owner };
      owner.files.push(file);
      indexFile(file);
    }
    this.#byDirectory.set(directory, [...packages.values()]);
    return [...packages.values()];
  }

  /** The declaration that `T` or `pkg.T` names in a file. */
  lookUp(name: string, file: GoFile): Located | undefined {
    const [member, qualifier] = name.split(".").reverse();
    const own = qualifier === undefined ? file.package.declarations.get(member) : undefined;
    if (own) return own;
    for (const { alias, path } of importsOf(file)) {
      if (alias ? alias !== (qualifier ?? ".") : qualifier === undefined) continue;
      const directory = this.#directoryOf(path, file, alias !== undefined || guessName(path) === qualifier);
      const imported =
        directory &&
        this.in(directory).find((each) => each.name !== "main" && (alias || each.name === qualifier));
      if (imported) return imported.declarations.get(member);
    }
    return undefined;
  }

  importPathOf({ name, directory }: GoPackage): string {
    const module = name === "main" ? undefined : this.#moduleOf(directory);
    return module
      ? [module.path, ...relative(module.root, directory).split(sep)].filter(Boolean).join("/")
      : name;
  }

  dispose(): void {
    for (const tree of this.#trees) tree.delete();
    this.#parser.delete();
  }

  #moduleOf(directory: string): GoModule | undefined {
    if (!this.#modules.has(directory)) this.#modules.set(directory, findModule(directory));
    return this.#modules.get(directory);
  }

  #directoryOf(path: string, file: GoFile, mayBeVendored: boolean): string | undefined {
    const module = this.#moduleOf(file.package.directory);
    if (!module || path.split("/").includes("..")) return undefined;
    const isInside = path === module.path || path.startsWith(`${module.path}/`);
    const directory = isInside
      ? join(module.root, path.slice(module.path.length))
      : join(module.root, "vendor", path);
    return (isInside || mayBeVendored) && existsSync(directory) ? directory : undefined;
  }
}

function importsOf({ root }: GoFile): { alias: string | undefined; path: string }[] {
  const specs = childrenOf(root, "import_declaration").flatMap((declaration) =>
    declaration.descendantsOfType("import_spec"),
  );
  return specs.map((spec) => ({
    alias: field(spec, "name")?.text,
    path: stringValue(field(spec, "path")) ?? "",
  }));
}

function guessName(path: string): string {
  return path.replace(/[./]v\d+$/, "").replace(/^.*\/(go-)?/, "");
}

/** `pkg.T` with the package's own name in place of the file's alias for it. */
export function withoutAlias(name: string, file: GoFile): string {
  const [qualifier, member] = name.split(".");
  const imported = member && importsOf(file).find(({ alias }) => alias === qualifier);
  return imported ? `${guessName(imported.path)}.${member}` : name;
}

function findModule(start: string): GoModule | undefined {
  for (let root = start; ; root = dirname(root)) {
    const manifest = join(root, "go.mod");
    if (existsSync(manifest))
      return { root, path: /^\s*module\s+"?([^\s"]+)/m.exec(readFileSync(manifest, "utf8"))?.[1] ?? "" };
    if (root === dirname(root)) return undefined;
  }
}
