import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { BuildMetafile } from "bun";

const PACKAGE_FOLDER = /^.*node_modules\/(@[^/]+\/)?[^/]+/;

/** These packages name their licence but leave out its text, which is then taken from one with the same terms. */
const SAME_TERMS: Record<string, string> = {
  "yoga-layout": "node_modules/react",
  "@assemblyscript/loader": "node_modules/typescript",
};

function bundledPackages({ outputs }: BuildMetafile): string[] {
  const sources = Object.values(outputs).flatMap(({ inputs }) => Object.keys(inputs));
  const folders = sources.flatMap((source) => source.replaceAll("\\", "/").match(PACKAGE_FOLDER)?.[0] ?? []);
  return [...new Set(folders)].sort();
}

function textsIn(folder: string, fileName: RegExp): string[] {
  const files = readdirSync(folder).filter((file) => fileName.test(file));
  return files.map((file) => readFileSync(join(folder, file), "utf8").trim());
}

function noticeOf(folder: string): string {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const licences = textsIn(SAME_TERMS[name] ?? folder, /^(licen[cs]e|copying)/i);
  if (licences.length === 0) throw new Error(`${name} is bundled, but has no licence file`);
  return [`== ${name} ${version} (${license})`, ...licences, ...textsIn(folder, /^notice/i)].join("\n\n");
}

/** The licence of every package that has code in a build. */
export function licencesOf(metafile: BuildMetafile): string {
  const notices = bundledPackages(metafile).map(noticeOf);
  return `${["netrpc-cli is built with these packages inside it.", ...notices].join("\n\n\n")}\n`;
}
