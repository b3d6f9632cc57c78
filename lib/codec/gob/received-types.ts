import { protocolError } from "../../base/error.ts";
import { MAX_DEFINITION_BYTES, MAX_TYPES_PER_CONNECTION, tooDeep } from "../../base/limits.ts";
import type { GoType } from "../../value/type/types.ts";
import { badData } from "./reader.ts";
import { BUILTIN_TYPES, type Definition, LOWEST_USER_ID, SPARE_MARK } from "./wire.ts";

/** Defining this type promises that no earlier one is used again. To Go it is only a type that no value has. */
export const FORGET_TYPES: GoType = { kind: "struct", name: "forget earlier types", fields: [] };
/** Go names a slice, array or map after its own spelling, which says nothing new. */
const LITERAL_STARTS = ["[", "map[", "struct{", "struct {", "*"];

/** The types that a peer has defined on one stream. */
export class ReceivedTypes {
  readonly #definitions = new Map<number, Definition>();
  readonly #types = new Map<number, GoType>(BUILTIN_TYPES.map((type, index) => [index + 1, type]));
  readonly #mayRedefine: boolean;
  readonly #maxDepth: number;
  #bytes = 0;
  /** Whether an id has been given a second meaning. */
  hasConflict = false;

  constructor(mayRedefine: boolean, maxDepth: number) {
    this.#maxDepth = maxDepth;
    this.#mayRedefine = mayRedefine;
  }

  /** Refuses a definition of `size` bytes before it is read. */
  admit(size: number): void {
    if (this.#definitions.size >= MAX_TYPES_PER_CONNECTION) {
      throw protocolError(`gob: more types than the limit of ${MAX_TYPES_PER_CONNECTION} a connection`);
    }
    if (this.#bytes + size > MAX_DEFINITION_BYTES) {
      throw protocolError(
        `gob: type definitions are over the limit of ${MAX_DEFINITION_BYTES} bytes a connection`,
      );
    }
  }

  define(id: number, definition: Definition, size: number): void {
    this.admit(size);
    if (definition.name === FORGET_TYPES.name) {
      this.#definitions.clear();
      this.#bytes = 0;
      this.#unlink();
      return;
    }
    const earlier = this.#definitions.get(id);
    const isNew = !earlier;
    if (id < LOWEST_USER_ID || (!isNew && !this.#mayRedefine)) throw badData(`type ${id} is defined twice`);
    if (!isNew) this.#unlink();
    if (!isNew && JSON.stringify(earlier) !== JSON.stringify(definition)) this.#forgetBefore(id);
    this.#definitions.delete(id);
    this.#definitions.set(id, definition);
    if (isNew) this.#bytes += size;
  }

  /** Definitions may refer ahead, so they are linked only when a value needs them. */
  get(id: number): GoType {
    const known = this.#types.get(id);
    if (known) return known;
    const linked = new Map<number, GoType>();
    const type = this.#link(id, linked, 0);
    for (const entry of linked) this.#types.set(...entry);
    return type;
  }

  /** What was defined before an id's old meaning is an earlier writer's too. A value that uses it shows that writers take turns. */
  #forgetBefore(id: number): void {
    this.hasConflict = true;
    // The next writer defines those again, and a long file must not pay for that each time.
    this.#bytes = 0;
    for (const older of this.#definitions.keys()) {
      if (older === id) return;
      this.#definitions.delete(older);
    }
  }

  #unlink(): void {
    for (const known of this.#types.keys()) if (known >= LOWEST_USER_ID) this.#types.delete(known);
  }

  #link(id: number, linked: Map<number, GoType>, depth: number): GoType {
    const known = this.#types.get(id) ?? linked.get(id);
    if (known) return known;
    const definition = this.#definitions.get(id);
    if (!definition) throw badData(`type ${id} was never defined`);
    if (depth > this.#maxDepth) throw tooDeep("protocol", this.#maxDepth);
    const { kind, elem, key, length, fields } = definition;
    const [name, ...spares] = kind === "struct" ? splitSpares(definition) : [definition.name];
    const isNamed = name && !LITERAL_STARTS.some((start) => name.startsWith(start));
    const type: GoType = isNamed ? { kind: "unknown", name } : { kind: "unknown" };
    linked.set(id, type);
    const part = (partId: number) => this.#link(partId, linked, depth + 1);
    if (kind === "slice") return Object.assign(type, { kind, elem: part(elem) });
    if (kind === "array") return Object.assign(type, { kind, length, elem: part(elem) });
    if (kind === "map") return Object.assign(type, { kind, key: part(key), elem: part(elem) });
    if (kind === "gob" && name === "Time") type.name = "time.Time";
    if (kind !== "struct") return Object.assign(type, { kind: "opaque", encoding: kind, namedByWire: true });
    const layout = fields.map((field) => ({ name: field.name, type: part(field.id) }));
    if (spares.length === 0) return Object.assign(type, { kind, fields: layout });
    const isSpare = new Set(spares);
    return Object.assign(type, { kind, layout, fields: layout.filter((field) => !isSpare.has(field.name)) });
  }
}

/** A struct's name, then the fields that our own writer marked as only holding a place. */
function splitSpares({ name }: Definition): string[] {
  // An import path in a type argument may have the mark too.
  const start = name.indexOf(SPARE_MARK, name.lastIndexOf("]") + 1);
  return start < 0 ? [name] : [name.slice(0, start), ...name.slice(start + 1).split(SPARE_MARK)];
}
