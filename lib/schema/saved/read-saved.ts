import { readFileSync } from "node:fs";
import { inputError, messageOf } from "../../base/error.ts";
import { decodeText } from "../../codec/text.ts";
import { parseJson } from "../../value/json/parse-json.ts";
import type { MethodInfo } from "../method-info.ts";
import { fromSaved } from "./from-saved.ts";

function readJson(path: string): unknown {
  const text = decodeText(readFileSync(path), path);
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
