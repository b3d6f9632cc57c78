import { type Field, type GoType, partsOf, type StructType, withoutPointers } from "../../value/types.ts";
import { ByteWriter } from "../byte-writer.ts";
import { writeDefinition } from "./definitions.ts";
import { BUILTIN_TYPES, type Definition, FIRST_SENT_ID } from "./wire.ts";

const BUILTIN_IDS = new Map(BUILTIN_TYPES.map((type, index) => [type.kind, index + 1]));

function isSendable(type: GoType, seen = new Set<GoType>()): boolean {
  if (type.kind === "struct" || seen.has(type)) return true;
  return type.kind !== "unknown" && partsOf(type).every((part) => isSendable(part, seen.add(type)));
}

/** A field whose type is unknown can only be empty, and gob lets such a field be left out. */
export function sentFields(type: StructType): Field[] {
  const fields = type.fields.filter((field) => isSendable(field.type));
  // A field named as its type may be an embedded pointer, which must exist before a field that it promotes is set.
  const mayBeEmbedded = (field: Field) => Number(wireName(withoutPointers(field.type)) === field.name);
  return type.partial ? fields.sort((a, b) => mayBeEmbedded(b) - mayBeEmbedded(a)) : fields;
}

/** Without its package. Dots in type arguments stay. */
function wireName({ name = "" }: GoType): string {
  const end = name.includes("[") ? name.indexOf("[") : name.length;
  return name.slice(name.lastIndexOf(".", end) + 1);
}

/** Equal for types that the wire cannot tell apart. */
export function signature(root: GoType, seen = new Map<GoType, number>()): string {
  const type = withoutPointers(root);
  if (BUILTIN_IDS.has(type.kind)) return type.kind;
  if (seen.has(type)) return `#${seen.get(type)}`;
  seen.set(type, seen.size);
  const parts =
    type.kind === "struct"
      ? sentFields(type).map((field) => `${field.name.length}:${field.name} ${signature(field.type, seen)}`)
      : partsOf(type).map((part) => signature(part, seen));
  const detail = type.kind === "array" ? type.length : type.kind === "opaque" ? type.encoding : "";
  return `${type.kind}${detail} ${wireName(type)}(${parts.join()})`;
}

/** Gives types their ids on one stream, and collects the definitions that have yet to be sent. */
export class SentTypes {
  readonly unsent: ByteWriter;
  readonly #counter: { next: number };
  readonly #byIdentity = new WeakMap<GoType, number>();
  /** Inferred types are new objects on every call; this keeps them from being defined again. */
  readonly #bySignature = new Map<string, number>();

  /** With `parent`, every type gets a new id on the parent's stream. */
  constructor(parent?: SentTypes) {
    this.unsent = parent ? parent.unsent : new ByteWriter();
    this.#counter = parent ? parent.#counter : { next: FIRST_SENT_ID };
  }

  idOf(root: GoType): number {
    const type = withoutPointers(root);
    const known = this.#byIdentity.get(type) ?? BUILTIN_IDS.get(type.kind);
    if (known) return known;
    const key = signature(type);
    const twin = this.#bySignature.get(key);
    const id = twin ?? this.#counter.next++;
    this.#byIdentity.set(type, id);
    if (twin) return id;
    this.#bySignature.set(key, id);
    writeDefinition(this.unsent, id, this.#definitionOf(type));
    return id;
  }

  #definitionOf(type: GoType): Definition {
    return {
      kind: type.kind === "opaque" ? type.encoding : (type.kind as Definition["kind"]),
      name: wireName(type),
      key: type.kind === "map" ? this.idOf(type.key) : 0,
      elem: "elem" in type ? this.idOf(type.elem) : 0,
      length: type.kind === "array" ? type.length : 0,
      fields:
        type.kind === "struct"
          ? sentFields(type).map(({ name, type }) => ({ name, id: this.idOf(type) }))
          : [],
    };
  }
}
