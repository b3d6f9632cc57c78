import { RpcError, succeeds } from "../../lib/base/error.ts";
import { usageError } from "../output/exit-code.ts";
import { fileSystem } from "../system/builtins.ts";

const PLAIN_REASONS: Record<string, string> = {
  ENOENT: "no such file",
  EISDIR: "it is a folder",
  EACCES: "permission denied",
};

export function fileError(doing: string, error: unknown, hint?: string) {
  const { code = "", message } = error as NodeJS.ErrnoException;
  return usageError(`cannot ${doing}: ${PLAIN_REASONS[code] ?? message}`, hint);
}

/** Runs `work` on a file. What the system throws becomes a usage error such as `cannot read x: no such file`. */
export function withFileErrors<T>(doing: string, work: () => T, hint?: string): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof RpcError ? error : fileError(doing, error, hint);
  }
}

export function readFileBytes(path: string, hint?: string): Uint8Array {
  return withFileErrors(`read ${path}`, () => fileSystem().readFileSync(path), hint);
}

/** The chunks of a file, or of stdin for `-`. */
export async function* readChunks(path: string): AsyncGenerator<Uint8Array> {
  try {
    yield* path === "-" ? process.stdin : (await import("node:fs")).createReadStream(path);
  } catch (error) {
    throw fileError(`read ${path === "-" ? "stdin" : path}`, error);
  }
}

export async function readStdin(): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of readChunks("-")) chunks.push(chunk);
  return Buffer.concat(chunks);
}

export const CONVERT_YAML = "yq -o json turns YAML into JSON";

/** Judges by the first line that is not a comment. */
export function looksLikeYaml(text: string): boolean {
  return /^(?:---|-|[\w.-]+:)(?:\s|$)/.test(/^[ \t]*([^\s#].*)/m.exec(text)?.[1] ?? "");
}

export function isStrictJson(text: string): boolean {
  return succeeds(() => JSON.parse(text));
}
