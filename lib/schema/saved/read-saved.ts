import { readFileSync } from "node:fs";
import { inputError, messageOf } from "../../error.ts";
import { parseJson } from "../../value/json/parse-json.ts";
import type { MethodInfo } from "../method-info.ts";
import { encodingOf } from "./format.ts";
import { fromSaved } from "./from-saved.ts";

/** A shell on Windows saves what a command prints as UTF-16. */
function readText(path: string): string {
  const bytes = readFileSync(path);
  const notText = inputError(`${path} is not UTF-8 or UTF-16 text`, "save it as UTF-8");
  let text: string;
  try {
    text = new TextDecoder(encodingOf(bytes) as "utf-8", { fatal: true }).decode(bytes);
  } catch {
    throw notText;
  }
  // UTF-32 passes for UTF-16 with a zero after each character.
  if (text.slice(0, 2).includes("\0")) throw notText;
  return text;
}

function readJson(path: string): unknown {
  const text = readText(path);
  try {
    return parseJson(text);
  } catch (error) {
    throw inputError(
      `${path} cannot be read as a saved schema: ${messageOf(error)}`,
      "write it again with rpc gen schema",
    );
  }
}

/** The methods in a file that `rpc gen schema` wrote. Fails with an input error. */
export function readSavedSchema(path: string): MethodInfo[] {
  const methods = fromSaved(readJson(path), path);
  if (methods.length === 0) throw inputError(`the schema ${path} has no methods`);
  return methods;
}
