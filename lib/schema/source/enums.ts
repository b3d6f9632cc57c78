import type { Node } from "web-tree-sitter";
import { append, cached } from "../../base/maps.ts";
import { type EnumConstant, type GoType, isExportedName } from "../../value/type/types.ts";
import { docOf } from "./comments.ts";
import type { ConstantSpec, Constants } from "./constants.ts";
import type { GoFile, GoPackage, Located } from "./go-package.ts";
import { childrenOf, declaredName, field } from "./syntax.ts";

const MAX_DEPTH = 64;

interface EnumMember {
  spec: ConstantSpec;
  file: GoFile;
}

interface Index {
  byType: Map<string, EnumMember[]>;
  /** How many of the package's declarations are indexed. A dependency gains more as its files are parsed. */
  covered: number;
}

/** Finds the constants that a package declares with one of its own types. */
export class Enums {
  readonly #constants: Constants;
  readonly #indexes = new Map<GoPackage, Index>();
  readonly #typeNames = new Map<ConstantSpec, string | undefined>();

  constructor(constants: Constants) {
    this.#constants = constants;
  }

  /** Beside exported constants, the others are mostly bounds and masks, and are left out. */
  of({ node, file }: Located, { kind }: GoType): EnumConstant[] | undefined {
    if (kind !== "int" && kind !== "uint" && kind !== "string") return undefined;
    const members = this.#membersOf(declaredName(node), file.package);
    const exported = members.filter(({ spec }) => isExportedName(spec.name));
    const constants = (exported.length > 0 ? exported : members).flatMap(({ spec, file }) => {
      const value = this.#constants.valueOf(spec, file);
      const fits = value !== undefined && (typeof value === "string") === (kind === "string");
      return fits ? [{ name: spec.name, value, doc: docOf(spec.node) }] : [];
    });
    return constants.length > 0 ? constants : undefined;
  }

  #membersOf(typeName: string, owner: GoPackage): EnumMember[] {
    const declarations = owner.constantDeclarations(typeName);
    const index = cached(this.#indexes, owner, () => ({ byType: new Map(), covered: 0 }));
    while (index.covered < declarations.length) {
      const { node, file } = declarations[index.covered++];
      for (const spec of this.#constants.specsOf(node).values()) {
        // A file for another system may declare the same name, and `_` declares nothing.
        const isInForce = spec.name !== "_" && owner.declaration(spec.name)?.node.id === spec.node.id;
        const ownType = isInForce && this.#typeNameOf(spec, owner, 0);
        if (ownType) append(index.byType, ownType, { spec, file });
      }
    }
    return index.byType.get(typeName) ?? [];
  }

  #typeNameOf(spec: ConstantSpec, owner: GoPackage, depth: number): string | undefined {
    if (!this.#typeNames.has(spec)) {
      // The placeholder ends the recursion if a constant refers to itself.
      this.#typeNames.set(spec, undefined);
      this.#typeNames.set(spec, this.#typeNameIn(spec.type ?? spec.expression, owner, depth));
    }
    return this.#typeNames.get(spec);
  }

  /** The package's own type that a type or a constant expression comes to. */
  #typeNameIn(node: Node | undefined, owner: GoPackage, depth: number): string | undefined {
    if (!node || depth > MAX_DEPTH) return undefined;
    const inner = (part: Node | undefined) => this.#typeNameIn(part, owner, depth + 1);
    switch (node.type) {
      case "parenthesized_expression":
      case "unary_expression":
        return inner(childrenOf(node)[0]);
      case "call_expression":
        return inner(field(node, "function"));
      case "binary_expression": {
        const isShift = ["<<", ">>"].includes(field(node, "operator")?.text ?? "");
        return inner(field(node, "left")) ?? (isShift ? undefined : inner(field(node, "right")));
      }
      case "identifier":
      case "type_identifier": {
        const found = owner.declaration(node.text);
        if (found?.node.type === "type_spec") return node.text;
        if (found?.node.type === "type_alias") return inner(field(found.node, "type"));
        const spec = found && this.#constants.specOf(found, node.text);
        return spec && this.#typeNameOf(spec, owner, depth + 1);
      }
      default:
        return undefined;
    }
  }
}
