import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { append } from "../../base/maps.ts";

/** A `go.mod` or `go.work` file: the words of each directive, by its verb. */
export interface Manifest {
  folder: string;
  directives: Map<string, string[][]>;
}

const WORD = /"[^"]*"|`[^`]*`|\/\/.*|[()]|(?:(?!\/\/)[^\s()])+/g;

function wordsIn(line: string): string[] {
  const words = (line.match(WORD) ?? []).filter((word) => !word.startsWith("//"));
  return words.map((word) => word.replace(/^["`]|["`]$/g, ""));
}

/** Undefined if there is no such file. */
export function readManifest(path: string | undefined): Manifest | undefined {
  if (!path || !existsSync(path)) return undefined;
  const directives = new Map<string, string[][]>();
  let block: string | undefined;
  for (const line of readFileSync(path, "utf8").split("\n")) {
    const words = wordsIn(line);
    if (words[1] === "(" || words[0] === ")") block = words.at(-1) === ")" ? undefined : words[0];
    else if (words.length > 0) append(directives, block ?? (words.shift() as string), words);
  }
  return { folder: dirname(path), directives };
}

export function findAbove(start: string, name: string): string | undefined {
  for (let folder = start; ; folder = dirname(folder)) {
    if (existsSync(join(folder, name))) return join(folder, name);
    if (folder === dirname(folder)) return undefined;
  }
}

export const lines = (manifest: Manifest | undefined, verb: string) => manifest?.directives.get(verb) ?? [];
export const modulePath = (manifest: Manifest) => lines(manifest, "module")[0]?.[0] ?? "";

const compareNumbers = (a: string, b: string) => a.localeCompare(b, "en", { numeric: true });

/** Orders module versions, oldest first. A pre-release, as every pseudo-version is, comes before its release. */
export function compareVersions(a: string, b: string): number {
  const release = (version: string) => version.replace(/[-+].*/, "");
  const isFinal = (version: string) => Number(!version.includes("-"));
  return compareNumbers(release(a), release(b)) || isFinal(a) - isFinal(b) || compareNumbers(a, b);
}
