import type { Node } from "web-tree-sitter";
import { formatType } from "../../value/format-type.ts";
import {
  type Field,
  type GoType,
  isExportedName,
  PREDECLARED,
  sliceOf,
  withoutPointers,
} from "../../value/types.ts";
import { STANDARD_TYPES } from "../../value/well-known.ts";
import { type GoFile, type Located, type Packages, withoutAlias } from "./packages.ts";
import { bareType, childrenOf, docOf, field, stringValue } from "./syntax.ts";

const OWN_ENCODINGS = /^(Unmarshal(JSON|Text|CBOR|Msgpack|Msg)|DecodeMsgpack|CodecDecodeSelf)$/;
const MAX_TYPES = 20_000;
const MAX_CONSTANT_HOPS = 16;

/** Type parameters in force. */
type Bindings = ReadonlyMap<string, GoType>;

/** Turns type syntax into Go types. A type from outside the module keeps only its name. */
export class TypeReader {
  /** What `gob.Register` has been given; every interface shares it. */
  readonly registered = new Map<string, GoType>();
  readonly #packages: Packages;
  readonly #named = new Map<string, GoType>();
  readonly #any: GoType = { kind: "interface", concrete: this.registered };

  constructor(packages: Packages) {
    this.#packages = packages;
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
        const length = Number(this.constant(field(node, "length"), file)?.text.replaceAll("_", ""));
        return Number.isInteger(length)
          ? { kind: "array", length, elem: part(field(node, "element")) }
          : unknown(node);
      }
      case "map_type":
        return { kind: "map", key: part(field(node, "key")), elem: part(field(node, "value")) };
      case "interface_type":
        return this.#any;
      case "struct_type":
        return { kind: "struct", fields: this.#fields(node, file, bindings) };
      case "generic_type":
        return this.#byName(bareType(node).text, file, childrenOf(field(node, "type_arguments")).map(part));
      case "type_identifier":
      case "qualified_type":
        return bindings.get(node.text) ?? this.#byName(node.text, file, []);
      default:
        return unknown(node);
    }
  }

  /** The literal behind an expression that is one, or that names a constant that is one. */
  constant(node: Node | undefined, file: GoFile, hops = 0): Node | undefined {
    if (!node || node.type.endsWith("_literal") || hops > MAX_CONSTANT_HOPS) return node;
    const found = this.#packages.lookUp(node.text, file);
    const index = found?.node.childrenForFieldName("name").findIndex(({ text }) => node.text.endsWith(text));
    return found && this.constant(childrenOf(field(found.node, "value"))[index ?? 0], found.file, hops + 1);
  }

  #byName(name: string, file: GoFile, typeArguments: GoType[]): GoType {
    const found = this.#packages.lookUp(name, file);
    if (found?.node.type.startsWith("type_")) return this.declared(found, typeArguments);
    if (name === "any") return this.#any;
    const plain = withoutAlias(name, file);
    return PREDECLARED.get(name) ?? STANDARD_TYPES.get(plain) ?? { kind: "unknown", name: plain };
  }

  declared({ node, file }: Located, typeArguments: GoType[] = []): GoType {
    const own = field(node, "name")?.text ?? "";
    const name = `${file.package.name}.${own}${typeArguments.length > 0 ? `[${typeArguments.map(formatType).join()}]` : ""}`;
    const key = `${file.package.directory} ${name}`;
    const known = this.#named.get(key);
    if (known || this.#named.size > MAX_TYPES) return known ?? { kind: "unknown", name };
    const type: GoType = { kind: "unknown", name };
    this.#named.set(key, type);
    const parameters = childrenOf(field(node, "type_parameters")).flatMap((each) =>
      each.childrenForFieldName("name"),
    );
    const bindings = new Map(parameters.map(({ text }, index) => [text, typeArguments[index] ?? this.#any]));
    const body = this.read(field(node, "type") ?? node, file, bindings);
    // Only in source that does not compile; such a type would never end.
    if (body.kind === "pointer" && withoutPointers(body) === type) return type;
    if (node.type === "type_alias") return Object.assign(type, body, { name: body.name });
    const doc = docOf(node) ?? docOf(node.parent as Node);
    const methods =
      file.package.methods.get(own)?.map((method) => field(method.node, "name")?.text ?? "") ?? [];
    const embedsTime =
      body.kind === "struct" && body.fields.some((each) => each.embedded && each.type.name === "time.Time");
    const encoding =
      methods.includes("GobDecode") || embedsTime ? "gob" : methods.includes("UnmarshalBinary") && "binary";
    if (encoding) return Object.assign(type, { kind: "opaque", encoding, doc });
    // A new type does not inherit the methods that made the old one opaque.
    if (body.kind === "opaque") return Object.assign(type, { doc });
    return Object.assign(type, body, {
      name,
      doc,
      customEncoding: methods.some((method) => OWN_ENCODINGS.test(method)),
    });
  }

  #fields(struct: Node, file: GoFile, bindings: Bindings): Field[] {
    const promoted: Field[] = [];
    const own = childrenOf(childrenOf(struct)[0], "field_declaration").flatMap((declaration): Field[] => {
      const syntax = field(declaration, "type");
      if (!syntax || /^(channel|function)_type$/.test(syntax.type)) return [];
      const details = { tag: stringValue(field(declaration, "tag")), doc: docOf(declaration) };
      const names = declaration.childrenForFieldName("name").map(({ text }) => text);
      if (names.length > 0) {
        return names
          .filter(isExportedName)
          .map((name) => ({ name, type: this.read(syntax, file, bindings), ...details }));
      }
      const elem = this.read(syntax, file, bindings);
      const isPointer = declaration.text.startsWith("*");
      const name = bareType(syntax).text.replace(/^.*\./, "");
      if (isExportedName(name))
        return [{ name, type: isPointer ? { kind: "pointer", elem } : elem, embedded: true, ...details }];
      // Decoders cannot name an unexported struct, but do reach the fields that it promotes.
      if (elem.kind === "struct" && !isPointer) promoted.push(...elem.fields);
      return [];
    });
    return [...own, ...promoted].filter(
      (each, index, all) => all.findIndex(({ name }) => name === each.name) === index,
    );
  }
}

function unknown({ text }: Node): GoType {
  return { kind: "unknown", name: text.replace(/\s+/g, " ") };
}
