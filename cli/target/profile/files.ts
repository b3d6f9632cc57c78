import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { decodeText } from "../../../lib/codec/text.ts";
import { didYouMean, parseJson, RpcError } from "../../../lib/mod.ts";
import { isPlainObject } from "../../../lib/value/data/shapes.ts";
import { hintForJsonFile } from "../../input/arguments.ts";
import { readFileBytes } from "../../input/files.ts";
import { usageError } from "../../output/exit-code.ts";

/** A profile as it is written. */
export interface Profile {
  name: string;
  file: string;
  entries: Record<string, unknown>;
}

const FILE_NAME = "rpc.json";
const SHAPE = 'write {"profiles": {"NAME": {"addr": "host:port"}}}';
/** Editors look for `$schema`. */
const TOP_KEYS = ["profiles", "$schema"];

function nearestFile(folder: string): string | undefined {
  const file = join(folder, FILE_NAME);
  if (existsSync(file)) return file;
  return dirname(folder) === folder ? undefined : nearestFile(dirname(folder));
}

function userFile(): string {
  const { XDG_CONFIG_HOME, APPDATA } = process.env;
  const folder = XDG_CONFIG_HOME || (process.platform === "win32" && APPDATA) || join(homedir(), ".config");
  return join(folder, "rpc", FILE_NAME);
}

/** The profile files that exist, in the order in which they are searched. */
function profileFiles(): string[] {
  const files = new Set([nearestFile(process.cwd()), userFile()]);
  return [...files].filter((file): file is string => file !== undefined && existsSync(file));
}

function readProfileFile(file: string): unknown {
  const text = decodeText(readFileBytes(file), file);
  if (text.trim() === "") throw usageError(`${file} is empty`, SHAPE);
  try {
    return parseJson(text, { relaxed: true });
  } catch (error) {
    if (!(error instanceof RpcError)) throw error;
    // The lines after the first quote the file, which may hold a secret.
    const [problem] = error.message.split("\n");
    throw usageError(`${file}: ${problem}`, hintForJsonFile(error));
  }
}

function profilesIn(file: string): Record<string, unknown> {
  const content = readProfileFile(file);
  if (!isPlainObject(content)) throw usageError(`${file} is not a JSON object`, SHAPE);
  const stray = Object.keys(content).find((key) => !TOP_KEYS.includes(key));
  if (stray !== undefined)
    throw usageError(`${file}: unknown key ${JSON.stringify(stray)}`, didYouMean(stray, TOP_KEYS) ?? SHAPE);
  const { profiles = {} } = content;
  if (!isPlainObject(profiles)) throw usageError(`${file}: "profiles" must be an object`, SHAPE);
  return profiles;
}

/** Every name that `--profile` would find. */
export function profileNames(): string[] {
  return [...new Set(profileFiles().flatMap((file) => Object.keys(profilesIn(file))))];
}

/** The profile from the first file that has it. Fails with a usage error if none has. */
export function findProfile(name: string): Profile {
  const files = profileFiles();
  for (const file of files) {
    const profiles = profilesIn(file);
    if (!Object.hasOwn(profiles, name)) continue;
    const entries = profiles[name];
    if (!isPlainObject(entries)) throw usageError(`${file}: the profile ${name} must be an object`, SHAPE);
    return { name, file, entries };
  }
  const missing = `there is no profile ${JSON.stringify(name)}`;
  const portHint = /^\d+$/.test(name)
    ? `-p names a profile; for a port, write the address :${name}`
    : undefined;
  if (files.length === 0)
    throw usageError(
      `${missing}: no ${FILE_NAME} is in this folder or above it, nor at ${userFile()}`,
      portHint ?? `make one, and in it ${SHAPE}`,
    );
  const names = profileNames();
  const choices = names.length > 0 ? `the profiles are ${names.join(", ")}` : SHAPE;
  throw usageError(`${missing} in ${files.join(" or ")}`, didYouMean(name, names) ?? portHint ?? choices);
}
