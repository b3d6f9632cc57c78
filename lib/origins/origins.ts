import { textOfHead } from "../codec/text.ts";
import { checkNotHeadless, startsRecording } from "../recording/format.ts";
import type { ChoiceOptions } from "../schema/binary/choose-services.ts";
import { containerOf } from "../schema/binary/container/table.ts";
import { readHead } from "../schema/file-head.ts";
import type { MethodInfo } from "../schema/method-info.ts";
import { startsSavedSchema } from "../schema/saved/format.ts";
import type { SourceOptions } from "../schema/source/read-go-source.ts";
import { readGoSource } from "../schema/source/read-go-source.ts";
import { combine } from "./combine.ts";

/** Judges by the first bytes of a file. Whatever is not recognised, such as a folder, is taken for Go source. */
export function originOf(head: Uint8Array): "executable" | "recording" | "saved schema" | "source" {
  if (containerOf(head)) return "executable";
  if (startsRecording(textOfHead(head))) return "recording";
  return startsSavedSchema(head) ? "saved schema" : "source";
}

/** The origins are read in the order of their authority, and the code for each is loaded only if it is needed. */
export async function readFromOrigins(paths: string[], options: SchemaOptions): Promise<MethodInfo[]> {
  if (paths.length === 0) return readGoSource(paths, options);
  const origins = paths.map((path) => {
    const head = readHead(path);
    checkNotHeadless(textOfHead(head), path);
    return originOf(head);
  });
  const pathsOf = (origin: (typeof origins)[number]) => paths.filter((_, index) => origins[index] === origin);
  const schemas: MethodInfo[][] = [];
  for (const path of pathsOf("executable"))
    schemas.push(await (await import("../schema/binary/read-executable.ts")).readExecutable(path, options));
  if (origins.includes("source")) schemas.push(await readGoSource(pathsOf("source"), options));
  for (const path of pathsOf("saved schema"))
    schemas.push((await import("../schema/saved/read-saved.ts")).readSavedSchema(path));
  if (origins.includes("recording")) {
    const { readRecordedSchema } = await import("../recording/read-recording.ts");
    schemas.push(await readRecordedSchema(pathsOf("recording")));
  }
  return schemas.reduce(combine);
}

export interface SchemaOptions extends SourceOptions, ChoiceOptions {}
