import {
  type Field,
  type GoType,
  partsOf,
  type StructType,
  withoutPointers,
} from "../../value/type/types.ts";
import { ByteWriter } from "../byte-writer.ts";
import { writeDefinition } from "./definitions.ts";
import { BUILTIN_TYPES, type Definition, FIRST_SENT_ID, SPARE_MARK } from "./wire.ts";

const BUILTIN_IDS = new Map(BUILTIN_TYPES.map((type, index) => [type.kind, index + 1]));

function isSendable(type: GoType, seen = new Set<GoType>()): boolean {
  if (type.kind === "struct" || seen.has(type)) return true;
  return type.kind !== "unknown" && partsOf(type).every((part) => isSendable(part, seen.add(type)));
}

/** Lower goes first. A struct may be embedded, and must exist before a field that it promotes is set. */
function turnOf(field: Field): number {
  const type = withoutPointers(field.type);
  if (type.kind !== "struct") return 2;
  return wireName(type).split("[")[0] === field.name ? 0 : 1;
}

/** A field whose type is unknown can only be empty, and gob lets such a field be left out. */
export function sentFields(type: StructType): Field[] {
  if (type.layout) return type.layout;
  const fields = type.fields.filter((field) => isSendable(field.type));
  return type.partial ? fields.sort((a, b) => turnOf(a) - turnOf(b)) : fields;
}

/** Without its package. Dots in type arguments stay. */
function wireName(type: GoType): string {
  const { name = "" } = type;
  const end = name.includes("[") ? name.indexOf("[") : name.length;
  return name.slice(name.lastIndexOf(".", end) + 1) + spareNames(type);
}

/** Go ignores the names of types, so a name can tell our own reader which fields only hold a place. */
function spareNames(type: GoType): string {
  if (type.kind !== "struct" || !type.layout) return "";
  const own = new Set(type.fields.filter((field) => isSendable(field.type)).map(({ name }) => name));
  return type.layout.flatMap(({ name }) => (own.has(name) ? [] : SPARE_MARK + name)).join("");
}

function describe(type: GoType, named: boolean, describePart: (part: GoType) => string): string {
  if (BUILTIN_IDS.has(type.kind)) return type.kind;
  if (type.kind === "opaque") return `${type.encoding} ${named ? wireName(type) : ""}`;
  const parts =
    type.kind === "struct"
      ? sentFields(type).map((field) => `${field.name.length}:${field.name} ${describePart(field.type)}`)
      : partsOf(type).map(describePart);
  return `${type.kind}${type.kind === "array" ? type.length : ""} ${named ? wireName(type) : ""}(${parts.join()})`;
}

/** Equal for types that the wire cannot tell apart, or without `named`, that Go cannot. */
export function signature(root: GoType, named = true, seen = new Map<GoType, number>()): string {
  const type = withoutPointers(root);
  if (seen.has(type)) return `#${seen.get(type)}`;
  if (!BUILTIN_IDS.has(type.kind) && type.kind !== "opaque") seen.set(type, seen.size);
  return describe(type, named, (part) => signature(part, named, seen));
}

const cyclic = new WeakMap<GoType, boolean>();

function leadsToCycle(type: GoType): boolean {
  const known = cyclic.get(type);
  if (known !== undefined) return known;
  // To meet it again while its parts are looked at is to have found a cycle.
  cyclic.set(type, true);
  // A field that a struct was lent may be all that closes the cycle.
  const parts = type.kind === "struct" ? sentFields(type).map((field) => field.type) : partsOf(type);
  cyclic.set(type, parts.some(leadsToCycle));
  return cyclic.get(type) as boolean;
}

/** Gives types their ids on one stream, and collects the definitions that have yet to be sent. */
export class SentTypes {
  readonly unsent: ByteWriter;
  readonly #counter: { next: number };
  readonly #byIdentity = new WeakMap<GoType, number>();
  /** Inferred types are new objects on every call; this keeps them from being defined again. */
  readonly #byKey = new Map<string, number>();
  readonly #keys = new WeakMap<GoType, string>();
  readonly #keysByText = new Map<string, string>();

  /** With `parent`, every type gets a new id on the parent's stream. */
  constructor(parent?: SentTypes) {
    this.unsent = parent ? parent.unsent : new ByteWriter();
    this.#counter = parent ? parent.#counter : { next: FIRST_SENT_ID };
  }

  idOf(root: GoType): number {
    const type = withoutPointers(root);
    const known = this.#byIdentity.get(type) ?? BUILTIN_IDS.get(type.kind);
    if (known) return known;
    const key = this.#keyOf(type);
    const twin = this.#byKey.get(key);
    const id = twin ?? this.#counter.next++;
    this.#byIdentity.set(type, id);
    if (twin) return id;
    this.#byKey.set(key, id);
    writeDefinition(this.unsent, id, this.#definitionOf(type));
    return id;
  }

  /** Stands for a type's signature, and stays short however deep the type is. */
  #keyOf(root: GoType): string {
    const type = withoutPointers(root);
    const known = this.#keys.get(type);
    if (known) return known;
    const text = leadsToCycle(type) ? signature(type) : describe(type, true, (part) => this.#keyOf(part));
    const key = this.#keysByText.get(text) ?? `@${this.#keysByText.size}`;
    this.#keysByText.set(text, key);
    this.#keys.set(type, key);
    return key;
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
