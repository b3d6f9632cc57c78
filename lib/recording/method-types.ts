import { append, cached } from "../base/maps.ts";
import type { Field, GoType, InterfaceType } from "../value/type/types.ts";
import type { RecordedCall } from "./reader.ts";
import type { RecordedType } from "./wire-types.ts";

/** Merges the types' fields, and what their interfaces held. Where they disagree, the later type wins. */
function unite(recorded: RecordedType[]): GoType | undefined {
  if (recorded.length < 2) return recorded[0]?.type;
  const holder: InterfaceType = {
    kind: "interface",
    concrete: new Map(recorded.flatMap(({ held }) => [...held])),
  };
  const made = new Map<string, GoType>();
  const numbers = new Map<GoType, number>();
  const numberOf = (type: GoType) => {
    return cached(numbers, type, () => numbers.size);
  };

  const merge = (candidates: GoType[]): GoType => {
    const last = candidates[candidates.length - 1];
    if (last.kind === "interface") return holder;
    if (last.kind !== "struct" && !("elem" in last)) return last;
    const alike = candidates.filter(({ kind }) => kind === last.kind);
    const key = [...new Set(alike.map(numberOf))].sort().join();
    const known = made.get(key);
    if (known) return known;
    const result = { ...last };
    made.set(key, result);
    if (result.kind === "struct") result.fields = mergeFields(alike);
    else result.elem = merge(alike.flatMap((type) => ("elem" in type ? type.elem : [])));
    return result;
  };

  const mergeFields = (structs: GoType[]): Field[] => {
    const typesByName = new Map<string, GoType[]>();
    const fields = structs.flatMap((struct) => (struct.kind === "struct" ? struct.fields : []));
    for (const { name, type } of fields) {
      append(typesByName, name, type);
    }
    return [...typesByName].map(([name, types]) => ({ name, type: merge(types) }));
  };

  return merge(recorded.map(({ type }) => type));
}

/** What the calls of one method show of its types. A client may send only some of a struct's fields each time. */
export class MethodTypes {
  readonly #accepted = new Set<RecordedType>();
  /** The argument types of calls that failed, perhaps because of that type. */
  readonly #doubtful = new Set<RecordedType>();
  readonly #replies = new Set<RecordedType>();
  #united: { args: GoType | undefined; reply: GoType | undefined } | undefined;

  add({ argsType, resultType, error }: RecordedCall): void {
    if (argsType) (error === undefined ? this.#accepted : this.#doubtful).add(argsType);
    if (resultType) this.#replies.add(resultType);
    this.#united = undefined;
  }

  get args(): GoType | undefined {
    return this.#unite().args;
  }

  get reply(): GoType | undefined {
    return this.#unite().reply;
  }

  #unite() {
    if (this.#united) return this.#united;
    const doubtful = [...this.#doubtful].filter((type) => !this.#accepted.has(type));
    this.#united = { args: unite([...doubtful, ...this.#accepted]), reply: unite([...this.#replies]) };
    return this.#united;
  }
}
