import { existsSync, readdirSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { cached } from "../../base/maps.ts";
import type { GoEnvironment } from "./go-environment.ts";
import { compareVersions, findAbove, lines, type Manifest, modulePath, readManifest } from "./manifest.ts";

/** Where a package's files are. Those of a dependency are formatted by gofmt, and seldom all needed. */
export interface PackagePlace {
  directory: string;
  isDependency: boolean;
}

/** From this version of Go on, a `go.mod` lists every module that its build takes a package from. */
const LISTS_ALL_MODULES = "1.17";

const isWithin = (path: string, module: string) => path === module || path.startsWith(`${module}/`);

function hasSource({ directory }: PackagePlace): boolean {
  const isFolder = existsSync(directory) && statSync(directory).isDirectory();
  return isFolder && readdirSync(directory).some((name) => name.endsWith(".go"));
}

/** The module cache writes each capital as `!` and the small letter, for file systems that ignore case. */
function escapeCapitals(text: string): string {
  return text.replace(/[A-Z]/g, (capital) => `!${capital.toLowerCase()}`);
}

/** The module that a folder belongs to, with its workspace: what `go build` there would take each import from. */
export class Build {
  readonly #environment: GoEnvironment;
  readonly #own: Manifest | undefined;
  readonly #workspace: Manifest | undefined;
  readonly #members: Manifest[];
  readonly #located = new Map<string, PackagePlace | undefined>();
  #versions: Map<string, string> | undefined;

  constructor(manifestPath: string | undefined, environment: GoEnvironment) {
    this.#environment = environment;
    this.#own = readManifest(manifestPath);
    const workspace = readManifest(
      environment.workspace ?? (manifestPath && findAbove(dirname(manifestPath), "go.work")),
    );
    const used = lines(workspace, "use").flatMap(
      ([folder]) => readManifest(resolve(workspace?.folder ?? "", folder, "go.mod")) ?? [],
    );
    // A module that the workspace leaves out can only be built without it.
    const isUsed = !this.#own || used.some(({ folder }) => folder === this.#own?.folder);
    this.#workspace = isUsed ? workspace : undefined;
    this.#members = isUsed ? used : [this.#own as Manifest];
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
    return cached(this.#located, path, () => this.#places(path).find(hasSource));
  }

  #places(path: string): PackagePlace[] {
    const { root, moduleCache } = this.#environment;
    const inside = (folder: string, module: string) => join(folder, path.slice(module.length));
    const local = this.#members
      .filter((member) => isWithin(path, modulePath(member)))
      .sort((a, b) => modulePath(b).length - modulePath(a).length)
      .map((member) => inside(member.folder, modulePath(member)));
    const top = this.#workspace ?? this.#own;
    const vendored = top ? [join(top.folder, "vendor", path)] : [];
    this.#versions ??= this.#selectVersions();
    const required = [...this.#versions]
      .filter(([module]) => isWithin(path, module))
      .sort(([a], [b]) => b.length - a.length)
      .map(([module, version]) => inside(this.#sourceOf(module, version).folder, module));
    const standard = root ? [join(root, "src", path), join(root, "src/vendor", path)] : [];
    const isFetched = (directory: string) => directory.startsWith(join(moduleCache, sep));
    return [
      ...local.map((directory) => ({ directory, isDependency: false })),
      ...vendored.map((directory) => ({ directory, isDependency: true })),
      ...required.map((directory) => ({ directory, isDependency: isFetched(directory) })),
      ...standard.map((directory) => ({ directory, isDependency: true })),
    ];
  }

  /** The newest version that is required of each module. An old `go.mod` leaves some to its dependencies. */
  #selectVersions(): Map<string, string> {
    const isOld = (member: Manifest) =>
      compareVersions(lines(member, "go")[0]?.[0] ?? "", LISTS_ALL_MODULES) < 0;
    const goesDeeper = this.#members.some(isOld);
    const versions = new Map<string, string>();
    const visited = new Set<string>();
    const requirements = this.#members.flatMap((member) => lines(member, "require"));
    for (const [module, version] of requirements) {
      if (!version || visited.has(`${module}@${version}`)) continue;
      visited.add(`${module}@${version}`);
      if (compareVersions(version, versions.get(module) ?? "") > 0) versions.set(module, version);
      if (goesDeeper)
        requirements.push(...lines(readManifest(this.#sourceOf(module, version).manifest), "require"));
    }
    return versions;
  }

  /** The folder of a required module, and the path of its `go.mod`. */
  #sourceOf(module: string, version: string): { folder: string; manifest: string } {
    for (const manifest of [this.#workspace, ...this.#members]) {
      const replacements = lines(manifest, "replace").filter(([from]) => from === module);
      const replacement =
        replacements.find(([, next]) => next === version) ?? replacements.find(([, next]) => next === "=>");
      if (!manifest || !replacement) continue;
      const [target = "", targetVersion] = replacement.slice(replacement.indexOf("=>") + 1);
      if (!target.startsWith(".") && !isAbsolute(target)) return this.#inCache(target, targetVersion);
      const folder = resolve(manifest.folder, target);
      return { folder, manifest: join(folder, "go.mod") };
    }
    return this.#inCache(module, version);
  }

  /** The cache has the `go.mod` of a version even if nothing else of it was fetched. */
  #inCache(module: string, version: string) {
    const { moduleCache } = this.#environment;
    return {
      folder: join(moduleCache, escapeCapitals(`${module}@${version}`)),
      manifest: join(moduleCache, "cache/download", escapeCapitals(`${module}/@v/${version}.mod`)),
    };
  }
}
