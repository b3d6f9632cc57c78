import { readdirSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { inputError } from "../../base/error.ts";
import { isExecutable } from "../binary/container/table.ts";
import type { MethodInfo } from "../method-info.ts";
import { type GoEnv, goEnvironment } from "./go-environment.ts";
import type { GoFile } from "./go-package.ts";
import { isSourceFile, Packages } from "./packages.ts";
import type { SourceOptions } from "./read-go-source.ts";
import { ServiceReader } from "./services.ts";
import { childrenOf, createParser } from "./syntax.ts";

const SKIPPED_FOLDERS = /^([._]|(vendor|testdata|node_modules)$)/;

function foldersWithSource(folder: string): string[] {
  const entries = readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  const below = entries.filter((entry) => entry.isDirectory() && !SKIPPED_FOLDERS.test(entry.name));
  const here = entries.some(({ name }) => isSourceFile(name)) ? [folder] : [];
  return [...here, ...below.flatMap(({ name }) => foldersWithSource(join(folder, name)))];
}

/** An error in a function's body is no concern here; one among the declarations could hide a field. */
function checkSyntax({ root, path }: GoFile): void {
  const badType = childrenOf(root, "type_declaration").find(({ hasError }) => hasError);
  const broken = childrenOf(root, "ERROR")[0] ?? badType?.descendantsOfType("ERROR")[0] ?? badType;
  const line = root.type === "ERROR" ? 1 : broken && broken.startPosition.row + 1;
  if (line) throw inputError(`${path} is not valid Go: see line ${line}`);
}

/** Parses the Go files at the given paths, which last only while `work` runs. */
export async function withGoFiles<Result>(
  given: string[],
  env: GoEnv,
  work: (files: GoFile[], packages: Packages) => Result,
): Promise<Result> {
  const paths = given.map((path) => {
    const absolute = resolve(path.replace(/(^|\/)\.\.\.$/, "$1."));
    const stats = statSync(absolute, { throwIfNoEntry: false });
    if (!stats) throw inputError(`cannot read Go source from ${path}: no such file or folder`);
    if (stats.isFile() && isExecutable(absolute))
      throw inputError(`${path} is an executable, not Go source`, "readSchema reads both");
    return { path: absolute, isFolder: stats.isDirectory() };
  });
  const packages = new Packages(
    await createParser(),
    paths.filter(({ isFolder }) => !isFolder).map(({ path }) => path),
    goEnvironment(env),
  );
  try {
    const filesIn = (folder: string) => packages.in(folder).flatMap(({ files }) => files);
    const files = paths.flatMap(({ path, isFolder }) =>
      isFolder
        ? foldersWithSource(path).flatMap(filesIn)
        : filesIn(dirname(path)).filter((file) => file.path === path),
    );
    files.forEach(checkSyntax);
    return work([...new Set(files)], packages);
  } finally {
    packages.dispose();
  }
}

export function readServices(given: string[], { env = {}, only }: SourceOptions): Promise<MethodInfo[]> {
  return withGoFiles(given, env, (files, packages) => {
    const methods = new ServiceReader(packages, only).read(files);
    if (methods.length > 0) return methods;
    const hint =
      "a method counts if it looks like func (T) Name(args A, reply *R) error; give the folder that has it";
    throw inputError(`found no RPC methods in ${given.join(", ")}`, hint);
  });
}
