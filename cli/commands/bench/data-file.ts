import type { RpcError } from "../../../lib/mod.ts";
import { parseUserJson } from "../../input/arguments.ts";
import { usageError } from "../../output/exit-code.ts";
import { readSourceLines, type SourceLine } from "./source-lines.ts";

/** One line of `--data`. */
export interface DataRow {
  value: unknown;
  place: string;
}

function parseRow({ text, place }: SourceLine): DataRow {
  try {
    return { value: parseUserJson(text), place };
  } catch (error) {
    const hint = /^\s*(?:\[\s*\{?|\{)\s*$/.test(text)
      ? "each line is one whole JSON value; for a JSON array, make lines with jq -c '.[]'"
      : "each line is one whole JSON value, and text needs quotes";
    throw usageError(`${place}: ${(error as RpcError).message}`, hint);
  }
}

export async function readDataFile(path: string): Promise<DataRow[]> {
  return (await readSourceLines(path)).map(parseRow);
}
