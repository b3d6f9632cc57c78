import type { ApiOptions } from "../../../lib/generate/runtime/bound-method.ts";
import { GENERATED_MARK, generateModule } from "../../../lib/generate/typescript-module.ts";
import { formatType, type MethodInfo } from "../../../lib/mod.ts";
import { SAVED_MARK } from "../../../lib/schema/saved/format.ts";
import { formatSaved, toSaved } from "../../../lib/schema/saved/to-saved.ts";
import { listFirst } from "../../../lib/value/data/counted.ts";
import { isStrictJson } from "../../input/files.ts";
import { usageError } from "../../output/exit-code.ts";
import { note } from "../../output/messages.ts";
import type { Generated } from "./output-file.ts";

const MAX_NAMES_SHOWN = 3;

const someOf = (names: string[]) => listFirst(names, MAX_NAMES_SHOWN);

export async function typeScriptFile(methods: MethodInfo[], options: ApiOptions): Promise<Generated> {
  const { text, incomplete, loose } = await generateModule(methods, options);
  if (incomplete.length > 0)
    note(
      `the types of ${someOf(incomplete)} are not fully known, and the module says where; the server's executable, or all its source, tells more`,
    );
  if (loose.length > 0 && !options.protocols)
    note(
      `the form of ${someOf(loose.map(formatType))} depends on the protocol; --protocol gob, say, gives exact types for that one`,
    );
  return { text, isOfItsKind: (earlier) => earlier.includes(GENERATED_MARK) };
}

/** A formatter may have laid the file out anew. */
function withoutLayout(text: string): string {
  return isStrictJson(text) ? JSON.stringify(JSON.parse(text)) : text;
}

export function schemaFile(methods: MethodInfo[]): Generated {
  if (methods.length === 0) throw usageError("there are no methods to write a schema of");
  // The number of calls would put the file out of date at every call.
  const saved = toSaved(methods.map((method) => ({ ...method, calls: undefined })));
  return {
    text: `${formatSaved(saved)}\n`,
    isOfItsKind: (earlier) =>
      new RegExp(`"schema"\\s*:\\s*"${SAVED_MARK}"`).test(earlier) && /^\s*\{/.test(earlier),
    normalise: withoutLayout,
  };
}
