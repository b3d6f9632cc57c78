import { homedir } from "node:os";
import { isAbsolute, join, relative, resolve } from "node:path";
import { shellWord } from "../../../lib/transport/address-hints.ts";
import { addressParts } from "../target.ts";

/** A path from a profile, as one that works from any folder. */
export function pathFrom(folder: string, path: string): string {
  return /^~[/\\]/.test(path) ? join(homedir(), path.slice(1)) : resolve(folder, path);
}

/** A socket's path may have only about a hundred bytes. */
function socketFrom(folder: string, path: string): string {
  const isAbstract = path.startsWith("@") || path.startsWith("\0");
  if (isAbstract || isAbsolute(path)) return path;
  const absolute = pathFrom(folder, path);
  const fromHere = relative(process.cwd(), absolute);
  return fromHere.length < absolute.length ? fromHere : absolute;
}

function commandRunIn(folder: string, command: string): string {
  if (folder === process.cwd()) return command;
  return process.platform === "win32"
    ? `cd /d "${folder}" && ${command}`
    : `cd ${shellWord(folder)} || exit; ${command}`;
}

/** An address from a profile, with its socket, plugin or command found from `folder`. */
export function addressFrom(folder: string, address: string): string {
  const parts = addressParts(address);
  if (!parts?.location) return address;
  const scheme = address.slice(0, -parts.location.length);
  if (parts.network === "unix") return scheme + socketFrom(folder, parts.location);
  return scheme + (parts.plugin ? pathFrom : commandRunIn)(folder, parts.location);
}
