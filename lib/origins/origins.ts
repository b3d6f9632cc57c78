import { textOfHead } from "../codec/text.ts";
import { checkNotHeadless, startsRecording } from "../recording/format.ts";
import { containerOf } from "../schema/binary/container/table.ts";
import { readHead } from "../schema/file-head.ts";
import type { MethodInfo } from "../schema/method-info.ts";
import { startsSavedSchema } from "../schema/saved/format.ts";
import { readGoSource } from "../schema/source/read-go-source.ts";
import { combine } from "./combine.ts";
import type { SchemaOptions } from "./schema-options.ts";

/** A kind of file that a schema can be read from. */
interface Origin {
  /** Judges by the first bytes of a file. A folder has none. */
  recognises?(head: Uint8Array): boolean;
  /** One schema for each program among the paths. */
  read(paths: string[], options: SchemaOptions): Promise<MethodInfo[][]>;
}

const EXECUTABLES: Origin = {
  recognises: (head) => containerOf(head) !== undefined,
  async read(paths, options) {
    const { readExecutable } = await import("../schema/binary/read-executable.ts");
    const schemas: MethodInfo[][] = [];
    for (const path of paths) schemas.push(await readExecutable(path, options));
    return schemas;
  },
};

/** It takes whatever no other origin recognises. */
const SOURCE: Origin = { read: async (paths, options) => [await readGoSource(paths, options)] };

const RECORDINGS: Origin = {
  recognises: (head) => startsRecording(textOfHead(head)),
  async read(paths) {
    const { readRecordedSchema } = await import("../recording/read-recording.ts");
    return [await readRecordedSchema(paths)];
  },
};

const SAVED_SCHEMAS: Origin = {
  recognises: (head) => startsSavedSchema(head) && !RECORDINGS.recognises?.(head),
  async read(paths) {
    const { readSavedSchema } = await import("../schema/saved/read-saved.ts");
    return paths.map(readSavedSchema);
  },
};

/** In the order of their authority. */
const ORIGINS = [EXECUTABLES, SOURCE, SAVED_SCHEMAS, RECORDINGS];

function originOf(path: string): Origin {
  const head = readHead(path);
  checkNotHeadless(textOfHead(head), path);
  return ORIGINS.find(({ recognises }) => recognises?.(head)) ?? SOURCE;
}

export async function readFromOrigins(paths: string[], options: SchemaOptions): Promise<MethodInfo[]> {
  if (paths.length === 0) return readGoSource(paths, options);
  const origins = paths.map(originOf);
  const schemas: MethodInfo[][] = [];
  for (const origin of ORIGINS) {
    const own = paths.filter((_, index) => origins[index] === origin);
    if (own.length > 0) schemas.push(...(await origin.read(own, options)));
  }
  return schemas.reduce(combine);
}
