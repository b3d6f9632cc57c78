import type { Node } from "web-tree-sitter";
import { append, cached } from "../../base/maps.ts";
import type { Constants } from "./constants.ts";
import type { GoFile, Located } from "./go-package.ts";
import type { Packages } from "./packages.ts";
import { bareType, childrenOf, field, parameterTypes } from "./syntax.ts";

const MAX_HOPS = 8;
const DEFINITIONS = [
  "short_var_declaration",
  "var_spec",
  "const_spec",
  "parameter_declaration",
  "range_clause",
];

/** A name inside a function. */
interface Local {
  /** Where it comes into force. */
  from: number;
  type: Node | undefined;
  /** Its first value, or each that a loop gives it. */
  values: Node[];
}

/** The items of a list that is written out in a `range` clause. */
function itemsIn(list: Node | undefined): Node[] {
  const isList = /^(slice|array|implicit_length_array)_type$/.test(field(list, "type")?.type ?? "");
  return isList ? childrenOf(field(list, "body")).flatMap((element) => childrenOf(element)) : [];
}

function valuesOf(definition: Node, position: number): Node[] {
  const right = field(definition, "right") ?? field(definition, "value");
  if (definition.type === "range_clause") return position === 1 ? itemsIn(right) : [];
  return childrenOf(right).slice(position, position + 1);
}

function localsIn(scope: Node): Map<string, Local[]> {
  const locals = new Map<string, Local[]>();
  for (const definition of scope.descendantsOfType(DEFINITIONS)) {
    const left = field(definition, "left");
    const names = left ? childrenOf(left) : definition.childrenForFieldName("name");
    const type = field(definition, "type");
    for (const [position, { text }] of names.entries())
      append(locals, text, { from: definition.endIndex, type, values: valuesOf(definition, position) });
  }
  return locals;
}

/** What the arguments of a call such as `RegisterName` stand for, as far as that shows without checking types. */
export class Expressions {
  readonly #packages: Packages;
  readonly #constants: Constants;
  /** By the id of a top-level declaration. */
  readonly #locals = new Map<number, Map<string, Local[]>>();

  constructor(packages: Packages, constants: Constants) {
    this.#packages = packages;
    this.#constants = constants;
  }

  /** The texts that an expression has: several in a loop, and none if that does not show. */
  textsOf(node: Node | undefined, file: GoFile): string[] {
    if (!node) return [];
    const values = this.#local(node, file)?.values ?? [node];
    return values
      .map((each) => this.#constants.evaluate(each, file))
      .filter((each) => typeof each === "string");
  }

  /** The declaration of an expression's type. */
  typeOf(node: Node | undefined, file: GoFile, hops = 0): Located | undefined {
    if (!node || hops > MAX_HOPS) return undefined;
    const follow = (next: Node | undefined, from = file) => this.typeOf(next, from, hops + 1);
    switch (node.type) {
      case "unary_expression":
      case "parenthesized_expression":
      case "expression_list":
        return follow(childrenOf(node)[0]);
      case "composite_literal":
        return follow(field(node, "type"));
      case "call_expression": {
        const callee = field(node, "function");
        return follow(callee?.text === "new" ? childrenOf(field(node, "arguments"))[0] : callee);
      }
    }
    const local = this.#local(node, file);
    if (local) return follow(local.type ?? local.values[0]);
    const found = this.#packages.lookUp(bareType(node).text, file);
    if (!found || found.node.type === "type_spec") return found;
    const result = parameterTypes(field(found.node, "result"))[0];
    const declared = follow(result ?? field(found.node, "type") ?? field(found.node, "value"), found.file);
    if (declared && field(declared.node, "type")?.type !== "interface_type") return declared;
    // A constructor that returns an interface shows the real type in what it returns.
    const returned = found.node
      .descendantsOfType("return_statement")
      .map((each) => follow(childrenOf(each)[0], found.file));
    return returned.find(Boolean);
  }

  #local(use: Node, { root }: GoFile): Local | undefined {
    const scope = use.type === "identifier" ? root.childWithDescendant(use) : null;
    if (!scope) return undefined;
    const locals = cached(this.#locals, scope.id, () => localsIn(scope));
    return locals.get(use.text)?.findLast(({ from }) => from <= use.startIndex);
  }
}
