import { readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Parser, Tree } from "web-tree-sitter";
import { cached } from "../../base/maps.ts";
import { isBuilt, readHeader } from "./build-constraints.ts";
import type { GoEnvironment } from "./go-environment.ts";
import { type GoFile, GoPackage, type Located } from "./go-package.ts";
import { findAbove } from "./manifest.ts";
import { Build } from "./modules.ts";

export function isSourceFile(name: string): boolean {
  return name.endsWith(".go") && !name.endsWith("_test.go") && !/^[._]/.test(name);
}

interface PackageContext {
  build: Build;
  importPath: string | undefined;
  isDependency: boolean;
}

/** Parses packages as they are needed, and follows imports as `go build` would. */
export class Packages {
  readonly #parser: Parser;
  readonly #named: Set<string>;
  readonly #environment: GoEnvironment;
  readonly #byDirectory = new Map<string, GoPackage[]>();
  readonly #builds = new Map<string | undefined, Build>();
  readonly #imported = new Map<GoFile, Map<string, GoPackage[]>>();
  readonly #own: GoPackage[] = [];
  readonly #trees: Tree[] = [];

  /** The `named` files are read even if a build would skip them, and win when two files declare one name. */
  constructor(parser: Parser, named: string[], environment: GoEnvironment) {
    this.#parser = parser;
    this.#named = new Set(named);
    this.#environment = environment;
  }

  in(directory: string): GoPackage[] {
    const manifest = findAbove(directory, "go.mod");
    const build = cached(this.#builds, manifest, () => new Build(manifest, this.#environment));
    return this.#load(directory, { build, importPath: build.importPathOf(directory), isDependency: false });
  }

  /** The declaration that `T` or `pkg.T` names in a file. */
  lookUp(name: string, file: GoFile): Located | undefined {
    const [member, qualifier = "."] = name.split(".").reverse();
    const owners = this.#importedAs(qualifier, file);
    const own = qualifier === "." ? file.package.declaration(member) : undefined;
    return own ?? owners.map((owner) => owner.declaration(member)).find(Boolean);
  }

  /** The parsed files of the user's own packages, those that were reached by an import included. */
  ownFiles(): GoFile[] {
    return this.#own.flatMap(({ files }) => files);
  }

  dispose(): void {
    for (const tree of this.#trees) tree.delete();
    this.#parser.delete();
  }

  #importedAs(qualifier: string, file: GoFile): GoPackage[] {
    const byQualifier = cached(this.#imported, file, () => new Map());
    return cached(byQualifier, qualifier, () => this.#findImports(qualifier, file));
  }

  #findImports(qualifier: string, file: GoFile): GoPackage[] {
    const load = (path: string) => this.#import(path, file.package);
    const likely = file.imports.filter(({ alias, path }) => (alias ?? guessName(path)) === qualifier);
    if (likely.length > 0 || qualifier === ".") return likely.flatMap(({ path }) => load(path));
    // A package need not be named after its folder.
    const others = file.imports.filter(({ alias, path }) => !alias && !isStandard(path, file));
    return others.flatMap(({ path }) => load(path)).filter(({ name }) => name === qualifier);
  }

  #import(importPath: string, { build }: GoPackage): GoPackage[] {
    const place = build.locate(importPath);
    if (!place) return [];
    const packages = this.#load(place.directory, { build, importPath, isDependency: place.isDependency });
    return packages.filter(({ name }) => name !== "main");
  }

  #load(directory: string, { build, importPath, isDependency }: PackageContext): GoPackage[] {
    const known = this.#byDirectory.get(directory);
    if (known) return known;
    const packages = new Map<string, GoPackage>();
    for (const { packageName: name, ...source } of this.#sourcesIn(directory, isDependency)) {
      const path = name === "main" ? name : (importPath ?? name);
      const owner = cached(
        packages,
        name,
        () => new GoPackage(name, path, build, (text) => this.#parse(text)),
      );
      if (isDependency) owner.addWhenNeeded(source);
      else owner.add(source);
    }
    if (!isDependency) this.#own.push(...packages.values());
    this.#byDirectory.set(directory, [...packages.values()]);
    return [...packages.values()];
  }

  /** The user's own files that a plain build leaves out come last, since the server may be built with other tags. */
  #sourcesIn(directory: string, isDependency: boolean) {
    const entries = readdirSync(directory, { withFileTypes: true });
    const siblings = entries.filter((entry) => !entry.isDirectory() && isSourceFile(entry.name));
    const named = [...this.#named].filter((path) => dirname(path) === directory);
    const paths = new Set([...named, ...siblings.map(({ name }) => join(directory, name)).sort()]);
    const sources = [...paths].map((path) => {
      const text = readFileSync(path, "utf8").replace(/^\ufeff/, "");
      const { constraint, packageName } = readHeader(text);
      const counts = this.#named.has(path) || isBuilt(basename(path), constraint, this.#environment);
      return { path, text, packageName, counts, isIgnored: constraint === "ignore" };
    });
    const others = isDependency ? [] : sources.filter(({ counts, isIgnored }) => !counts && !isIgnored);
    return [...sources.filter(({ counts }) => counts), ...others];
  }

  #parse(text: string) {
    const tree = this.#parser.parse(`${text}\n`) as Tree;
    this.#trees.push(tree);
    return tree.rootNode;
  }
}

function guessName(path: string): string {
  return path.replace(/[./]v\d+$/, "").replace(/^.*\/(go[-.])?/, "");
}

function isStandard(path: string, file: GoFile): boolean {
  return !path.split("/")[0].includes(".") && file.package.build.locate(path)?.isDependency !== false;
}

/** `pkg.T` as Go would print it, and with its import path, for a package whose source was not found. */
export function foreignName(name: string, file: GoFile): { name: string; importPath: string | undefined } {
  const [qualifier, member] = name.split(".");
  const imported = member
    ? file.imports.find(({ alias, path }) => (alias ?? guessName(path)) === qualifier)
    : undefined;
  return { name: imported ? `${guessName(imported.path)}.${member}` : name, importPath: imported?.path };
}
