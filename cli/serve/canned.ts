import { setTimeout as sleep } from "node:timers/promises";
import { GobEncoder, method, parseType, type RpcError, type Server } from "../../lib/internal.ts";
import { usageError } from "../exit-code.ts";
import { parseJsonFile } from "../input/arguments.ts";
import { parseMilliseconds } from "../input/flags.ts";
import { isObject } from "../input/path.ts";
import { readBytes } from "../input/text.ts";

const DIRECTIONS = ["$reply", "$error", "$delay", "$type"];

const VALUE_TAGS = ["$type", "$value", "$string", "$bytes", "$opaque", "$time", "$map", "$ext", "$tag"];

function isDirections(entry: unknown): entry is Record<string, unknown> {
  return (
    isObject(entry) && Object.keys(entry).some((key) => key.startsWith("$") && !VALUE_TAGS.includes(key))
  );
}

function handlerFor(entry: unknown) {
  const directions = isDirections(entry) ? entry : { $reply: entry };
  const stray = Object.keys(directions).find((key) => !DIRECTIONS.includes(key));
  if (stray)
    throw usageError(
      `unknown key ${stray}`,
      `the keys are ${DIRECTIONS.join(", ")}; put a reply with keys like this under $reply`,
    );
  const { $reply, $error, $delay = "0", $type } = directions;
  const delay = parseMilliseconds(String($delay));
  const reply = $type === undefined ? undefined : parseType(String($type));
  // A reply that does not fit its type is reported now, not to the first caller.
  if (reply && $error === undefined) new GobEncoder().encode($reply, reply);
  const failure = isObject($error) ? $error : { message: $error };
  if ($error !== undefined && typeof failure.message !== "string")
    throw usageError('$error must be text, or {"message", "code", "data"}');
  return method({ reply, raw: true }, async (_, { signal }) => {
    if (delay > 0) await sleep(delay, undefined, { signal });
    if ($error !== undefined) throw failure;
    return $reply;
  });
}

/** Serves a JSON file of replies, by `Service.Method`, or grouped under each service. */
export function registerCanned(server: Server, path: string): void {
  const file = parseJsonFile(readBytes(path), path);
  if (!isObject(file)) throw usageError(`${path} must hold an object`, 'write {"Arith.Multiply": 56}');
  const entries = Object.entries(file).flatMap(([name, entry]): [string, unknown][] => {
    const isService = !/[./]/.test(name) && isObject(entry) && !isDirections(entry);
    return isService
      ? Object.entries(entry).map(([method, inner]) => [`${name}.${method}`, inner])
      : [[name, entry]];
  });
  for (const [name, entry] of entries) {
    try {
      server.register(name, handlerFor(entry));
    } catch (error) {
      throw usageError(`${path}, ${name}: ${(error as Error).message}`, (error as RpcError).hint);
    }
  }
}
