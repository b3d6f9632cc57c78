import { existsSync, readFileSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import type { GoEnvironment } from "./go-environment.ts";

/** A `go.mod` or `go.work` file: the words of each directive, by its verb. */
interface Manifest {
  folder: string;
  directives: Map<string, string[][]>;
}

/** Where a package's files are. Those of a dependency are formatted by gofmt, and seldom all needed. */
export interface PackagePlace {
  directory: string;
  isDependency: boolean;
}

function readManifest(path: string): Manifest {
  const directives = new Map<string, string[][]>();
  let block: string | undefined;
  for (const line of readFileSync(path, "utf8").split("\n")) {
    const quoted = line.replace(/(^|\s)\/\/.*/s, "").match(/"[^"]*"|[()]|[^\s()]+/g) ?? [];
    const words = quoted.map((word) => word.replace(/^"|"$/g, ""));
    if (words[1] === "(" || words[0] === ")") block = words.at(-1) === ")" ? undefined : words[0];
    else if (words.length > 0) {
      const verb = block ?? (words.shift() as string);
      if (!directives.has(verb)) directives.set(verb, []);
      directives.get(verb)?.push(words);
    }
  }
  return { folder: dirname(path), directives };
}

function findAbove(start: string, name: string): string | undefined {
  for (let folder = start; ; folder = dirname(folder)) {
    if (existsSync(join(folder, name))) return join(folder, name);
    if (folder === dirname(folder)) return undefined;
  }
}

const lines = (manifest: Manifest | undefined, verb: string) => manifest?.directives.get(verb) ?? [];
const modulePath = (manifest: Manifest) => lines(manifest, "module")[0]?.[0] ?? "";
const isWithin = (path: string, module: string) => path === module || path.startsWith(`${module}/`);
const newestFirst = (a: string[], b: string[]) => b[1].localeCompare(a[1], "en", { numeric: true });

/** The module that a folder belongs to, with its workspace: what `go build` there would take each import from. */
export class Build {
  readonly #environment: GoEnvironment;
  readonly #own: Manifest | undefined;
  readonly #workspace: Manifest | undefined;
  readonly #members: Manifest[];

  constructor(manifestPath: string | undefined, environment: GoEnvironment) {
    this.#environment = environment;
    this.#own = manifestPath ? readManifest(manifestPath) : undefined;
    const workspacePath =
      environment.workspace ?? (manifestPath && findAbove(dirname(manifestPath), "go.work"));
    const workspace = workspacePath && existsSync(workspacePath) ? readManifest(workspacePath) : undefined;
    const used = lines(workspace, "use").map(([folder]) =>
      resolve(workspace?.folder ?? "", folder, "go.mod"),
    );
    this.#workspace = workspace;
    this.#members = [...(this.#own ? [this.#own] : []), ...used.filter(existsSync).map(readManifest)];
  }

  static manifestOf(directory: string): string | undefined {
    return findAbove(directory, "go.mod");
  }

  /** Of a folder in the module itself; undefined if there is no module. */
  importPathOf(directory: string): string | undefined {
    if (!this.#own) return undefined;
    return [modulePath(this.#own), ...relative(this.#own.folder, directory).split(sep)]
      .filter(Boolean)
      .join("/");
  }

  locate(path: string): PackagePlace | undefined {
    if (path.split("/").includes("..")) return undefined;
    return this.#places(path).find(({ directory }) => existsSync(directory));
  }

  #places(path: string): PackagePlace[] {
    const { root } = this.#environment;
    const inside = (folder: string, module: string) => join(folder, path.slice(module.length));
    const members = this.#members.filter((member) => isWithin(path, modulePath(member)));
    const local = members.map((member) => inside(member.folder, modulePath(member)));
    const vendored = [this.#own, this.#workspace].flatMap((each) =>
      each ? join(each.folder, "vendor", path) : [],
    );
    const required = this.#members
      .flatMap((member) => lines(member, "require"))
      .filter(([module, version]) => version && isWithin(path, module))
      .sort((a, b) => b[0].length - a[0].length || newestFirst(a, b))
      .map(([module, version]) => inside(this.#folderOf(module, version), module));
    const standard = root ? [join(root, "src", path), join(root, "src/vendor", path)] : [];
    const isFetched = (directory: string) => directory.startsWith(this.#environment.moduleCache);
    return [
      ...local.map((directory) => ({ directory, isDependency: false })),
      ...vendored.map((directory) => ({ directory, isDependency: true })),
      ...required.map((directory) => ({ directory, isDependency: isFetched(directory) })),
      ...standard.map((directory) => ({ directory, isDependency: true })),
    ];
  }

  #folderOf(module: string, version: string): string {
    for (const manifest of [this.#workspace, ...this.#members]) {
      const applies = ([from, next]: string[]) => from === module && (next === "=>" || next === version);
      const replacement = lines(manifest, "replace").find(applies);
      if (!manifest || !replacement) continue;
      const [target, targetVersion] = replacement.slice(replacement.indexOf("=>") + 1);
      const isFolder = target.startsWith(".") || isAbsolute(target);
      return isFolder ? resolve(manifest.folder, target) : this.#inCache(target, targetVersion);
    }
    return this.#inCache(module, version);
  }

  /** The cache writes each capital as `!` and the small letter, for file systems that ignore case. */
  #inCache(module: string, version: string): string {
    const escaped = `${module}@${version}`.replace(/[A-Z]/g, (capital) => `!${capital.toLowerCase()}`);
    return join(this.#environment.moduleCache, escaped);
  }
}
