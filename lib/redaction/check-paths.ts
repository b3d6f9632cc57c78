import { inputError } from "../base/error.ts";
import type { MethodInfo } from "../schema/method-info.ts";
import { didYouMean } from "../value/conform/suggest.ts";
import { spellingsOf } from "../value/path/field-names.ts";
import type { NamedPath, PathSet } from "../value/path/path-set.ts";
import { bestOf, reachOf } from "../value/path/reach-in-types.ts";
import { typesWithin } from "../value/type/types.ts";

function hintFor({ steps }: NamedPath, schema: MethodInfo[]): string | undefined {
  const roots = schema.flatMap(({ args, params = [], reply }) => [args, ...params, reply]);
  const types = roots.flatMap((root) => (root ? [...typesWithin(root)] : []));
  const names = types.flatMap((type) => (type.kind === "struct" ? type.fields.flatMap(spellingsOf) : []));
  return didYouMean(String(steps.at(-1)), new Set(names));
}

/**
 * A slip in a secret's path would be found out only once the secret is on disk. So this fails with an input error
 * if the types leave nothing for a path to match, and returns a remark on each that names no declared field.
 */
export function checkSecretPaths({ paths }: PathSet, schema: MethodInfo[], hasMetadata: boolean): string[] {
  return paths.flatMap((path) => {
    if (hasMetadata && path.section === "metadata") return [];
    const reach = bestOf(
      schema.flatMap(({ args, params, reply }) => [
        reachOf(path, params ?? args, "args"),
        reachOf(path, reply, "result"),
      ]),
    );
    if (reach === "field") return [];
    const [problem, hint] = [`${path.text} names no field of any method's types`, hintFor(path, schema)];
    if (reach === "nothing" && !(hasMetadata && path.floats && path.steps.length === 1))
      throw inputError(
        `--redact ${problem}`,
        hint ?? "for a key in JSON that a string holds, leave out --go",
      );
    return [
      `--redact ${problem}, so it can match only a key that they do not declare${hint ? `; ${hint}` : ""}`,
    ];
  });
}
