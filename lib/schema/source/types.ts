import type { Node } from "web-tree-sitter";
import { cached } from "../../base/maps.ts";
import { formatType } from "../../value/notation/format-type.ts";
import {
  type Field,
  type GoType,
  isExportedName,
  PREDECLARED,
  type StructType,
  sliceOf,
  withoutPointers,
} from "../../value/type/types.ts";
import { bareName, standardType, wellKnown } from "../../value/well-known/table.ts";
import {
  DECODING_METHODS,
  type DecodingMethods,
  promotedMethods,
  settleFields,
  settleMethods,
} from "../declared-types.ts";
import { docOf } from "./comments.ts";
import type { Constants } from "./constants.ts";
import { Enums } from "./enums.ts";
import type { GoFile, Located } from "./go-package.ts";
import { foreignName, type Packages } from "./packages.ts";
import { bareType, childrenOf, declaredName, field, stringValue } from "./syntax.ts";

/** A generic type may instantiate itself without end, in source that does not compile. */
const MAX_TYPES = 50_000;
const MAX_NAME_LENGTH = 2000;

/** Type parameters in force. */
type Bindings = ReadonlyMap<string, GoType>;

/** Turns type syntax into Go types, which are whole after `finish`. One whose source is not found keeps only its name. */
export class SourceTypeReader {
  /** What `gob.Register` has been given; every interface shares it. */
  readonly registered = new Map<string, GoType>();
  readonly #packages: Packages;
  readonly #constants: Constants;
  readonly #enums: Enums;
  readonly #any: GoType = { kind: "interface", concrete: this.registered };
  readonly #instances = new Map<Located, Map<string, GoType>>();
  readonly #identities = new Map<GoType, number>();
  readonly #ownMethods = new Map<GoType, DecodingMethods>();
  readonly #structs: StructType[] = [];
  /** Fields are read after their struct has its kind, so that types may refer to each other in any order. */
  readonly #unread: (() => void)[] = [];

  constructor(packages: Packages, constants: Constants) {
    this.#packages = packages;
    this.#constants = constants;
    this.#enums = new Enums(constants);
  }

  read(node: Node, file: GoFile, bindings: Bindings = new Map()): GoType {
    const part = (child: Node | undefined) => (child ? this.read(child, file, bindings) : unknown(node));
    switch (node.type) {
      case "pointer_type":
        return { kind: "pointer", elem: part(childrenOf(node)[0]) };
      case "parenthesized_type":
      case "type_elem":
        return part(childrenOf(node)[0]);
      case "slice_type":
        return sliceOf(part(field(node, "element")));
      case "array_type": {
        const length = this.#constants.evaluate(field(node, "length"), file);
        if (typeof length !== "bigint") return unknown(node);
        return { kind: "array", length: Number(length), elem: part(field(node, "element")) };
      }
      case "map_type":
        return { kind: "map", key: part(field(node, "key")), elem: part(field(node, "value")) };
      case "interface_type":
        return this.#any;
      case "struct_type":
        return this.#struct(node, file, bindings);
      case "generic_type":
        return this.#byName(bareType(node).text, file, childrenOf(field(node, "type_arguments")).map(part));
      case "type_identifier":
      case "qualified_type":
        return bindings.get(node.text) ?? this.#byName(node.text, file, []);
      default:
        return unknown(node);
    }
  }

  declared(declaration: Located, typeArguments: GoType[] = []): GoType {
    const { node, file } = declaration;
    const instances = cached(this.#instances, declaration, () => new Map());
    const key = typeArguments.map((each) => this.#identityOf(each)).join();
    const known = instances.get(key);
    if (known) return known;
    const listed = typeArguments.length > 0 ? `[${typeArguments.map(formatType).join()}]` : "";
    const name = `${file.package.name}.${field(node, "name")?.text}${listed}`;
    const type: GoType = { kind: "unknown", name };
    if (this.#ownMethods.size > MAX_TYPES || name.length > MAX_NAME_LENGTH) return type;
    instances.set(key, type);
    const parameters = childrenOf(field(node, "type_parameters")).flatMap((each) =>
      each.childrenForFieldName("name"),
    );
    const bindings = new Map(parameters.map(({ text }, index) => [text, typeArguments[index] ?? this.#any]));
    const body = this.read(field(node, "type") ?? node, file, bindings);
    // A pointer to itself would send every walk of the type into an endless loop.
    if (body.kind === "pointer" && withoutPointers(body) === type) return type;
    if (node.type === "type_alias") {
      instances.set(key, body);
      // Types that referred to the alias while its body was read hold the placeholder, so it is filled in too.
      Object.assign(type, body, { name: body.name });
      return body;
    }
    const doc = docOf(node) ?? docOf(declaration.declaration ?? node);
    // A new type does not inherit the methods that made the old one opaque.
    const structure = body.kind === "opaque" ? {} : { ...body, decodedBy: undefined, constants: undefined };
    Object.assign(type, structure, { name, doc, importPath: file.package.importPath });
    // The constants of a `time.Duration` are units, and such a type has a readable form already.
    const constants = wellKnown(type) ? undefined : this.#enums.of(declaration, type);
    if (constants) type.constants = constants;
    this.#ownMethods.set(type, methodsOf(declaration));
    if (isStruct(type)) this.#structs.push(type);
    return type;
  }

  finish(): void {
    this.readFields();
    const ownOf = (type: GoType) => this.#ownMethods.get(type) ?? type.decodedBy ?? {};
    const promoted = new Map(
      this.#structs.map((struct) => [struct as GoType, promotedMethods(struct, ownOf)]),
    );
    for (const struct of this.#structs) settleFields(struct);
    for (const type of new Set([...promoted.keys(), ...this.#ownMethods.keys()]))
      settleMethods(type, { ...promoted.get(type), ...this.#ownMethods.get(type) });
  }

  /** Reads the fields of the structs that have been met, and of those that they lead to. */
  readFields(): void {
    for (const readOne of this.#unread) readOne();
    this.#unread.length = 0;
  }

  /** Equal for equal type arguments. Their names would not do, since two packages may share one. */
  #identityOf(type: GoType): string {
    if (type.name === undefined && type.kind === "map")
      return `map[${this.#identityOf(type.key)}]${this.#identityOf(type.elem)}`;
    if (type.name === undefined && "elem" in type)
      return `${formatType(type)}(${this.#identityOf(type.elem)})`;
    return String(cached(this.#identities, type, () => this.#identities.size));
  }

  #byName(name: string, file: GoFile, typeArguments: GoType[]): GoType {
    const found = this.#packages.lookUp(name, file);
    if (found?.node.type.startsWith("type_")) return this.declared(found, typeArguments);
    if (name === "any") return this.#any;
    const foreign = foreignName(name, file);
    const standard = standardType(`${foreign.importPath}.${bareName(name)}`);
    return PREDECLARED.get(name) ?? standard ?? { kind: "unknown", ...foreign };
  }

  #struct(node: Node, file: GoFile, bindings: Bindings): GoType {
    const struct: StructType = { kind: "struct", fields: [] };
    const { fields } = struct;
    this.#structs.push(struct);
    this.#unread.push(() => {
      for (const declaration of childrenOf(childrenOf(node)[0], "field_declaration"))
        fields.push(...this.#fieldsOf(declaration, file, bindings));
    });
    return struct;
  }

  #fieldsOf(declaration: Node, file: GoFile, bindings: Bindings): Field[] {
    const syntax = field(declaration, "type");
    if (!syntax || this.#isUnsendable(syntax, file)) return [];
    const names = declaration.childrenForFieldName("name").map(({ text }) => text);
    if (names.length > 0 && !names.some(isExportedName)) return [];
    const details = { tag: stringValue(field(declaration, "tag")), doc: docOf(declaration) };
    const elem = this.read(syntax, file, bindings);
    if (names.length > 0)
      return names.filter(isExportedName).map((name) => ({ name, type: elem, ...details }));
    const type: GoType = declaration.text.startsWith("*") ? { kind: "pointer", elem } : elem;
    return [{ name: bareName(bareType(syntax).text), type, embedded: true, ...details }];
  }

  /** Encoders pass over functions and channels. */
  #isUnsendable(syntax: Node, file: GoFile): boolean {
    const isName = syntax.type === "type_identifier";
    const body = isName ? field(file.package.declaration(syntax.text)?.node, "type") : syntax;
    return /^(channel|function)_type$/.test(body?.type ?? "");
  }
}

function isStruct(type: GoType): type is StructType {
  return type.kind === "struct";
}

function methodsOf({ node, file }: Located): DecodingMethods {
  const typeName = declaredName(node);
  const owner = `${file.package.importPath}.${typeName}`;
  const methods: DecodingMethods = {};
  for (const method of file.package.methodsCalled(typeName, [...DECODING_METHODS.keys()])) {
    const encoding = DECODING_METHODS.get(declaredName(method.node));
    if (encoding === "msgp") {
      const keys = [...method.node.text.matchAll(/case "([^"]*)":/g)].map(([, key]) => key);
      methods.msgp = { owner, keys };
    } else if (encoding) methods[encoding] = { owner };
  }
  return methods;
}

function unknown({ text }: Node): GoType {
  return { kind: "unknown", name: text.replace(/\s+/g, " ") };
}
