import { amend } from "../../../lib/base/error.ts";
import { notText, readLines } from "../../../lib/codec/text.ts";
import { RpcError } from "../../../lib/mod.ts";
import { readChunks } from "../../input/files.ts";
import { usageError } from "../../output/exit-code.ts";
import { isBlankOrComment } from "../../script/line.ts";
import { type StatementText, statementsFrom } from "../../script/reader.ts";

export interface SourceLine {
  text: string;
  /** Where it was written, as in "line 3 of users.jsonl". */
  place: string;
}

/** The lines of a file, or of stdin for `-`, that are neither blank nor comments. There is at least one. */
export async function readSourceLines(path: string): Promise<SourceLine[]> {
  const source = path === "-" ? "stdin" : path;
  const found: SourceLine[] = [];
  let number = 0;
  for await (const lines of readLines(readChunks(path), source)) {
    for (const text of lines) {
      const place = `line ${++number} of ${source}`;
      if (typeof text !== "string") throw notText(place);
      if (!isBlankOrComment(text)) found.push({ text, place });
    }
  }
  if (found.length === 0) throw usageError(`${source} is empty`);
  return found;
}

/** The statements of a script. There is at least one. */
export async function readStatements(path: string): Promise<SourceLine[]> {
  const source = path === "-" ? "stdin" : path;
  const statements: StatementText[] = [];
  for await (const statement of statementsFrom(readLines(readChunks(path), source)))
    statements.push(statement);
  if (statements.length === 0) throw usageError(`${source} is empty`);
  return statements.map(({ line, text, fault }) => {
    const place = `line ${line} of ${source}`;
    if (fault) throw errorAt(place, fault);
    return { text, place };
  });
}

/** Puts the place before the message of an error that the input is to blame for. */
export function errorAt(place: string | undefined, error: unknown): unknown {
  const isInputError = error instanceof RpcError && error.code === "input";
  return place && isInputError ? amend(error, {}, `${place}: ${error.message}`) : error;
}
