import type { Node } from "web-tree-sitter";
import { cached } from "../../base/maps.ts";
import type { GoFile, Located } from "./go-package.ts";
import type { Packages } from "./packages.ts";
import { childrenOf, field, runeValue, stringValue } from "./syntax.ts";

export type Constant = bigint | string;

/** A constant's expression, and its type if it has one. A line of a group may take both from a line above. */
export interface ConstantSpec {
  name: string;
  node: Node;
  expression: Node | undefined;
  type: Node | undefined;
  iota: bigint;
}

const MAX_DEPTH = 64;
const MAX_SHIFT = 512n;

const OPERATORS: Record<string, (a: bigint, b: bigint) => bigint | undefined> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => (b === 0n ? undefined : a / b),
  "%": (a, b) => (b === 0n ? undefined : a % b),
  "&": (a, b) => a & b,
  "|": (a, b) => a | b,
  "^": (a, b) => a ^ b,
  "&^": (a, b) => a & ~b,
  "<<": (a, b) => (b < 0n || b > MAX_SHIFT ? undefined : a << b),
  ">>": (a, b) => (b < 0n ? undefined : a >> b),
};

function constantSpecs(declaration: Node): ConstantSpec[] {
  let stated: Node | undefined;
  return childrenOf(declaration, "const_spec").flatMap((spec, line) => {
    if (field(spec, "value")) stated = spec;
    const expressions = childrenOf(field(stated, "value"));
    const names = spec.childrenForFieldName("name").filter(({ type }) => type === "identifier");
    return names.map(({ text }, index) => ({
      name: text,
      node: spec,
      expression: expressions[index],
      type: field(stated, "type"),
      iota: BigInt(line),
    }));
  });
}

/** Works out integer and string constants. Anything else, such as a float or `unsafe.Sizeof`, is undefined. */
export class Constants {
  readonly #packages: Packages;
  readonly #groups = new Map<Node, Map<string, ConstantSpec>>();
  readonly #values = new Map<ConstantSpec, Constant | undefined>();

  constructor(packages: Packages) {
    this.#packages = packages;
  }

  evaluate(node: Node | undefined, file: GoFile, iota?: bigint, depth = 0): Constant | undefined {
    if (!node || depth > MAX_DEPTH) return undefined;
    const inner = (part: Node | undefined) => this.evaluate(part, file, iota, depth + 1);
    const operator = () => field(node, "operator")?.text ?? "";
    switch (node.type) {
      case "int_literal":
        return BigInt(node.text.replaceAll("_", "").replace(/^0(?=\d)/, "0o"));
      case "rune_literal":
        return runeValue(node);
      case "iota":
        return iota;
      case "parenthesized_expression":
        return inner(childrenOf(node)[0]);
      case "unary_expression":
        return applyUnary(operator(), inner(field(node, "operand")));
      case "binary_expression":
        return applyBinary(operator(), inner(field(node, "left")), inner(field(node, "right")));
      case "call_expression": {
        const [argument] = childrenOf(field(node, "arguments"));
        return this.#applyCall(field(node, "function")?.text ?? "", inner(argument), file);
      }
      case "identifier":
      case "selector_expression":
        return this.#named(node.text, file, depth);
      default:
        return stringValue(node);
    }
  }

  valueOf(spec: ConstantSpec, file: GoFile, depth = 0): Constant | undefined {
    if (!this.#values.has(spec)) {
      // The placeholder ends the recursion if a constant refers to itself.
      this.#values.set(spec, undefined);
      this.#values.set(spec, this.evaluate(spec.expression, file, spec.iota, depth + 1));
    }
    return this.#values.get(spec);
  }

  /** The constants of one `const` declaration, by name. */
  specsOf(declaration: Node): Map<string, ConstantSpec> {
    const byName = () => new Map(constantSpecs(declaration).map((spec) => [spec.name, spec]));
    return cached(this.#groups, declaration, byName);
  }

  /** Undefined if what was found under `name` is no constant. */
  specOf({ node, declaration }: Located, name: string): ConstantSpec | undefined {
    return node.type === "const_spec" && declaration ? this.specsOf(declaration).get(name) : undefined;
  }

  #applyCall(callee: string, argument: Constant | undefined, file: GoFile): Constant | undefined {
    if (callee === "len")
      return typeof argument === "string" ? BigInt(new TextEncoder().encode(argument).length) : undefined;
    const isConversion =
      /^(u?int\d*|uintptr|byte|rune)$/.test(callee) ||
      this.#packages.lookUp(callee, file)?.node.type.startsWith("type_");
    return isConversion ? argument : undefined;
  }

  #named(name: string, file: GoFile, depth: number): Constant | undefined {
    const found = this.#packages.lookUp(name, file);
    // A service's name is often a variable that is never changed.
    if (found?.node.type === "var_spec") return stringValue(childrenOf(field(found.node, "value"))[0]);
    const spec = found && this.specOf(found, name.replace(/^.*\./, ""));
    return spec && this.valueOf(spec, found.file, depth);
  }
}

function applyUnary(operator: string, operand?: Constant): Constant | undefined {
  if (typeof operand !== "bigint") return undefined;
  if (operator === "-") return -operand;
  return operator === "+" ? operand : undefined;
}

function applyBinary(operator: string, left?: Constant, right?: Constant): Constant | undefined {
  if (typeof left === "bigint" && typeof right === "bigint") return OPERATORS[operator]?.(left, right);
  return operator === "+" && typeof left === "string" && typeof right === "string" ? left + right : undefined;
}
