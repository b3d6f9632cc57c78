import type { MethodInfo } from "../schema/method-info.ts";
import { fromSaved } from "../schema/saved/from-saved.ts";
import { toSaved } from "../schema/saved/to-saved.ts";
import { type GoType, typesWithin, withoutPointers } from "../value/type/types.ts";

const FROM_WIRE =
  "Its types were seen on the wire, which shows no pointers, tags or sizes, and only the fields that the sender had.";
const GUESSED = "The server only guesses at its types, so they are left unknown.";
const AMBIGUOUS = "More than one Go type has this method, so its types are left unknown.";

function withRemark(method: MethodInfo, remark: string): MethodInfo {
  return { ...method, doc: [method.doc, remark].filter(Boolean).join("\n\n") };
}

/** On the wire a struct or an array may be a pointer to one, and so nil. */
function allowNil(root: GoType): void {
  for (const type of typesWithin(root)) {
    for (const field of type.kind === "struct" ? type.fields : []) {
      if (field.type.kind === "struct" || field.type.kind === "array")
        field.type = { kind: "pointer", elem: field.type };
    }
  }
}

function asKnown(method: MethodInfo, isAmbiguous: boolean): MethodInfo {
  const { name, source, doc, args, params, reply } = method;
  const isTyped = args !== undefined || reply !== undefined;
  if (isAmbiguous) return withRemark({ name, source }, AMBIGUOUS);
  if (source === "reflection" && isTyped) return withRemark({ name, source, doc }, GUESSED);
  // A method is never given a nil pointer.
  const known = { name, source, doc, args: args && withoutPointers(args), params, reply };
  if (!isTyped || (source !== "recording" && source !== "probes")) return known;
  for (const type of [args, reply]) if (type) allowNil(type);
  return withRemark(known, FROM_WIRE);
}

/** Copies the methods, sorted and without duplicates, and keeps only the types that can be relied on. */
export function knownMethods(schema: MethodInfo[]): MethodInfo[] {
  const byName = new Map<string, MethodInfo[]>();
  for (const method of fromSaved(toSaved(schema), "the server's list of methods"))
    byName.set(method.name, [...(byName.get(method.name) ?? []), method]);
  // A name that ends in `*` stands for methods that the server does not name.
  const names = [...byName.keys()].filter((name) => !name.endsWith("*")).sort();
  const namesakes = names.map((name) => byName.get(name) as MethodInfo[]);
  return namesakes.map((methods) => asKnown(methods[0], methods.length > 1));
}
