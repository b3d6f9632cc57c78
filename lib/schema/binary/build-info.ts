import { Buffer } from "node:buffer";
import { countedTextAt } from "./container/bytes.ts";
import { Unreadable } from "./container/unreadable.ts";
import type { Image } from "./image.ts";

const MAGIC = Buffer.from("\xff Go buildinf:", "latin1");
const ALIGNMENT = 16;
const FLAGS = 15;
const HAS_INLINE_TEXT = 2;
const HEADER_SIZE = 32;
const MAX_SIZE = 1 << 20;

const OLDEST = 19;
const NEWEST = 27;
const SUPPORTED = `Go 1.${OLDEST} to 1.${NEWEST} can be read; give the program's source instead`;

export interface BuildInfo {
  /** Such as `go1.26.8`. */
  version: string;
  /** The minor version, such as 26. */
  release: number;
  /** The paths of the modules that it was built from. */
  modules: string[];
}

/** The file is a program, but no Go linker made it. */
export class NotGo extends Unreadable {}

function findHeader(image: Image): number {
  for (const range of image.writable)
    for (const address of image.find(range, MAGIC)) if (address % ALIGNMENT === 0) return address;
  throw new NotGo("it is not a Go program, or it is packed", "give the server's Go executable or source");
}

/** Fails for a release whose tables may be laid out otherwise, since misread tables would give wrong types. */
export function readBuildInfo(image: Image): BuildInfo {
  const bytes = image.readUpTo(findHeader(image), MAX_SIZE);
  if (!(bytes[FLAGS] & HAS_INLINE_TEXT)) throw new Unreadable("it was built by Go 1.17 or older", SUPPORTED);
  const { text, end } = countedTextAt(bytes, HEADER_SIZE);
  const [version, minor] = /go1\.(\d+)[\w.]*/.exec(text) ?? [];
  if (!version) throw new Unreadable("it does not say which Go built it, so it may be obfuscated", SUPPORTED);
  const release = Number(minor);
  if (release < OLDEST || release > NEWEST) throw new Unreadable(`it was built by ${version}`, SUPPORTED);
  const modules = [...countedTextAt(bytes, end).text.matchAll(/^(?:mod|dep)\t([^\t\n]+)/gm)];
  return { version, release, modules: modules.map(([, path]) => path) };
}

/** The standard library's paths have no dot in their first part, but a module's need not have one either. */
export function isStandardPackage(importPath: string, { modules }: BuildInfo): boolean {
  const isInModule = modules.some((path) => `${importPath}/`.startsWith(`${path}/`));
  return importPath !== "main" && !isInModule && !importPath.split("/")[0].includes(".");
}
