import {
  BYTES,
  type Field,
  type GoType,
  isExportedName,
  PREDECLARED,
  type StructType,
  withoutPointers,
} from "../../value/type/types.ts";
import {
  DECODING_METHODS,
  type DecodingMethods,
  promotedMethods,
  settleFields,
  settleMethods,
} from "../declared-types.ts";
import { expectThat } from "./container/unreadable.ts";
import type { Descriptor, MethodDescriptor } from "./descriptors.ts";
import type { Functions } from "./functions.ts";

const IDENTIFIER = /^[\p{L}_][\p{L}\p{Nd}_]*$/u;
const TYPE_NAME = /^([\p{L}_][\p{L}\p{Nd}_]*\.)?[\p{L}_][\p{L}\p{Nd}_]*(\[\P{Cc}+\])?$/u;
/** The folders before a package's name, which `reflect` prints in type arguments and source does not. */
const FOLDERS = /[\w.~%/-]*\//g;
const MAX_POINTER_DEPTH = 100;

/** The type behind all pointers. Undefined for `type P *P`, which has none. */
export function behindPointers(descriptor: Descriptor): Descriptor | undefined {
  let base = descriptor;
  for (let depth = 0; base.kind === "pointer" && depth < MAX_POINTER_DEPTH; depth++) base = base.elem;
  return base.kind === "pointer" ? undefined : base;
}

/** Encoders pass over functions and channels. */
export function isSendable(descriptor: Descriptor): boolean {
  const kind = behindPointers(descriptor)?.kind;
  return kind !== undefined && kind !== "func" && kind !== "chan";
}

/** Turns descriptors into Go types, which are whole after `finish`. */
export class DescriptorReader {
  /** What `gob.Register` has been given; every interface shares it. */
  readonly registered = new Map<string, GoType>();
  readonly #functions: Functions;
  readonly #types = new Map<Descriptor, GoType>();

  constructor(functions: Functions) {
    this.#functions = functions;
  }

  /** Its parts are left for `finish`, so that no chain of types is too long for the stack. */
  read(descriptor: Descriptor): GoType {
    const type = this.#types.get(descriptor) ?? this.#outline(descriptor);
    this.#types.set(descriptor, type);
    return type;
  }

  /** `gobTypes` are those that the program passes to `gob.Register`, by the names that they are sent with. */
  finish(gobTypes: Map<string, Descriptor>): void {
    const registered = [...gobTypes].map(([name, type]) => [name, this.read(type)] as const);
    // The loop also reaches the types that it adds.
    for (const [descriptor, type] of this.#types) this.#addParts(descriptor, type);
    const own = new Map([...this.#types].map(([descriptor, type]) => [type, this.#ownMethods(descriptor)]));
    const decodedBy = [...this.#types.values()].map((type) => {
      const promoted = type.kind === "struct" ? promotedMethods(type, (each) => own.get(each) ?? {}) : {};
      return { type, methods: { ...promoted, ...own.get(type) } };
    });
    for (const type of own.keys()) if (type.kind === "struct") settleFields(type);
    for (const { type, methods } of decodedBy) settleMethods(type, methods);
    for (const [name, type] of registered) this.registered.set(name, withoutPointers(type));
  }

  #outline(descriptor: Descriptor): GoType {
    const { text, isNamed, importPath } = descriptor;
    if (!isNamed) return this.#structureOf(descriptor);
    expectThat(TYPE_NAME.test(text), "a type's name is not a Go name");
    const predeclared = importPath === "" ? PREDECLARED.get(text) : undefined;
    if (predeclared) {
      expectThat(text === descriptor.kind || text === "error", "a basic type is of another kind");
      return predeclared;
    }
    return { ...this.#structureOf(descriptor), name: text.replace(FOLDERS, ""), importPath };
  }

  #structureOf(descriptor: Descriptor): GoType {
    const { kind, text, size } = descriptor;
    const unread: GoType = { kind: "unknown", name: text };
    if (!isSendable(descriptor)) return unread;
    switch (kind) {
      case "struct":
        return { kind, fields: [] };
      case "pointer":
        return { kind, elem: unread };
      case "slice":
        return descriptor.elem.kind === "uint8" ? { ...BYTES } : { kind, elem: unread };
      case "array":
        expectThat(size === descriptor.length * descriptor.elem.size, "an array's size is not its length");
        return { kind, length: descriptor.length, elem: unread };
      case "map":
        return { kind, key: unread, elem: unread };
      case "interface":
        return { kind, concrete: this.registered, ...(descriptor.length > 0 && { hasMethods: true }) };
      default: {
        const basic = PREDECLARED.get(kind);
        expectThat(!basic || !("bits" in basic) || basic.bits === size * 8, "a number has the wrong size");
        return basic ? { ...basic } : unread;
      }
    }
  }

  #addParts(descriptor: Descriptor, type: GoType): void {
    const part = (inner: Descriptor) => {
      // A literal type spells out its parts, which also shows that it does not hold itself.
      const isSpelt = descriptor.text.length > inner.text.length && descriptor.text.includes(inner.text);
      expectThat(descriptor.isNamed || isSpelt, "a type's name and its parts disagree");
      return this.read(inner);
    };
    if (type.kind === "struct") addFields(type, descriptor, part);
    if (type.kind === "map") type.key = part(descriptor.key);
    if ("elem" in type) type.elem = part(descriptor.elem);
    const item = type.kind === "bytes" && descriptor.elem.importPath ? part(descriptor.elem) : undefined;
    if (type.kind === "bytes" && item?.kind === "uint") type.item = item;
  }

  /** The decoding methods that a type declares itself. Its table lists the promoted ones too. */
  #ownMethods(descriptor: Descriptor): DecodingMethods {
    const methods: DecodingMethods = {};
    const { isNamed, importPath, name } = descriptor;
    if (!isNamed) return methods;
    for (const method of descriptor.pointer?.methods ?? []) {
      const encoding = DECODING_METHODS.get(method.name);
      if (encoding && !this.#isPromoted(method, descriptor))
        methods[encoding] = { owner: `${importPath}.${name.replace(/\[.*/, "")}` };
    }
    return methods;
  }

  #isPromoted({ name, code }: MethodDescriptor, holder: Descriptor): boolean {
    const isOffered = (embedded: Descriptor) =>
      (embedded.pointer?.methods ?? []).concat(embedded.methods).some((method) => method.name === name);
    const fields = holder.kind === "struct" ? holder.fields : [];
    if (!fields.some(({ isEmbedded, type }) => isEmbedded && isOffered(type))) return false;
    // The compiler also writes the method of `*T` that calls one declared on `T`.
    const codes = [code, holder.methods.find((method) => method.name === name)?.code];
    return codes.every(
      (address) => address === undefined || this.#functions.containing(address)?.isGenerated,
    );
  }
}

function addFields(struct: StructType, descriptor: Descriptor, read: (type: Descriptor) => GoType): void {
  for (const { name, type, tag, isEmbedded } of descriptor.fields) {
    expectThat(IDENTIFIER.test(name), "a field's name is not a Go name");
    if (!(isEmbedded || isExportedName(name)) || !isSendable(type)) continue;
    const field: Field = { name, type: read(type), tag };
    struct.fields.push(isEmbedded ? { ...field, embedded: true } : field);
  }
}
