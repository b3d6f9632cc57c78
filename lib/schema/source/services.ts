import type { Node } from "web-tree-sitter";
import { isExportedName, withoutPointers } from "../../value/type/types.ts";
import type { MethodInfo } from "../method-info.ts";
import { Constants } from "./constants.ts";
import type { GoFile, Located } from "./go-package.ts";
import type { Packages } from "./packages.ts";
import { bareType, childrenOf, docOf, field, parameterTypes } from "./syntax.ts";
import { TypeReader } from "./types.ts";

const MAX_HOPS = 8;

const nameOf = ({ node }: Located) => field(node, "name")?.text ?? "";

/** Finds the types that net/rpc or rpcx would serve, under the names that the source registers them with. */
export class ServiceReader {
  readonly #packages: Packages;
  readonly #constants: Constants;
  readonly #types: TypeReader;
  readonly #only: string | undefined;

  constructor(packages: Packages, only: string | undefined) {
    this.#only = only;
    this.#packages = packages;
    this.#constants = new Constants(packages);
    this.#types = new TypeReader(packages, this.#constants);
  }

  read(files: GoFile[]): MethodInfo[] {
    const services = new Map<string, Located>();
    const functions: MethodInfo[] = [];
    for (const file of files) {
      for (const call of file.root.descendantsOfType("call_expression")) {
        const callee = field(call, "function")?.text ?? "";
        if (!/\.Register(Name|Function|FunctionName)?$/.test(callee)) continue;
        const args = childrenOf(field(call, "arguments"));
        const text = (index: number) => this.#constants.evaluate(args[index], file)?.toString();
        if (callee.includes(".RegisterFunction")) {
          const handler =
            args.length > 2 ? this.#packages.lookUp(args[args.length - 2].text, file) : undefined;
          if (handler)
            functions.push(
              ...this.#method(handler, `${text(0)}.${callee.endsWith("Name") ? text(1) : nameOf(handler)}`),
            );
          continue;
        }
        const isNamed = callee.endsWith("Name");
        const receiver = args[Number(isNamed)];
        const type = this.#typeOf(receiver, file, 0);
        if (!type) continue;
        const stated = isNamed ? text(0) : undefined;
        if (!callee.startsWith("gob.")) services.set(stated ?? nameOf(type), type);
        else this.#types.registered.set(stated ?? this.#gobName(type, receiver), this.#types.declared(type));
      }
    }
    const registered = new Set(services.values());
    for (const { package: owner, path } of files) {
      for (const name of owner.receivers()) {
        const type = owner.declaration(name);
        const isHere = owner.methodsOf(name).some(({ file }) => file.path === path);
        if (type && isHere && isExportedName(name) && !registered.has(type) && !services.has(name))
          services.set(name, type);
      }
    }
    const methods = [...services].flatMap(([service, type]) =>
      [...this.#methodsOf(type, 0)].flatMap(([name, method]) => this.#method(method, `${service}.${name}`)),
    );
    this.#types.finish();
    return [...methods, ...functions].sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  /** gob names a type by its import path, but a pointer by its package's name. */
  #gobName(type: Located, value: Node): string {
    const isPointer = /^(&|new\(|\(\*)/.test(value.text);
    return `${isPointer ? `*${type.file.package.name}` : type.file.package.importPath}.${nameOf(type)}`;
  }

  /** Its own exported methods, and those of the types that it embeds. */
  #methodsOf(type: Located, hops: number): Map<string, Located> {
    const body = field(type.node, "type");
    const fields =
      body?.type === "struct_type" && hops < MAX_HOPS
        ? childrenOf(childrenOf(body)[0], "field_declaration")
        : [];
    const inherited = fields.flatMap((declaration) => {
      const embedded = field(declaration, "name")
        ? undefined
        : this.#typeOf(field(declaration, "type"), type.file, 0);
      return embedded ? [...this.#methodsOf(embedded, hops + 1)] : [];
    });
    const own = type.file.package.methodsOf(nameOf(type));
    return new Map([
      ...inherited,
      ...own
        .filter((each) => isExportedName(nameOf(each)))
        .map((each) => [nameOf(each), each] as const)
        .reverse(),
    ]);
  }

  /** One entry if the function is `func([ctx,] args A, reply *R) error`, else none. */
  #method({ node, file }: Located, name: string): MethodInfo[] {
    const parameters = parameterTypes(field(node, "parameters"));
    const hasContext = parameters.length === 3 && /(^|\.)Context$/.test(parameters[0].text);
    const [args, reply, ...extra] = hasContext ? parameters.slice(1) : parameters;
    const results = parameterTypes(field(node, "result")).map(({ text }) => text);
    if (reply?.type !== "pointer_type" || extra.length > 0 || results.join() !== "error") return [];
    if (this.#only !== undefined && name !== this.#only) return [{ name, source: "go" }];
    const read = (syntax: Node) => withoutPointers(this.#types.read(syntax, file));
    return [{ name, source: "go", args: read(args), reply: read(reply), doc: docOf(node) }];
  }

  /** The declaration of an expression's type, as far as that shows without checking types. */
  #typeOf(node: Node | undefined, file: GoFile, hops: number): Located | undefined {
    if (!node || hops > MAX_HOPS) return undefined;
    const follow = (next: Node | undefined, from = file) => this.#typeOf(next, from, hops + 1);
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
    const local = node.type === "identifier" ? localDefinition(node) : undefined;
    if (local) return follow(local);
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
}

/** The type or first value of a local variable or parameter. */
function localDefinition(use: Node): Node | undefined {
  let scope = use.parent;
  while (scope?.parent && scope.parent.type !== "source_file") scope = scope.parent;
  const definitions =
    scope?.descendantsOfType(["short_var_declaration", "var_spec", "parameter_declaration"]) ?? [];
  for (const definition of definitions.filter(({ endIndex }) => endIndex <= use.startIndex).reverse()) {
    const names = field(definition, "left")
      ? childrenOf(field(definition, "left"))
      : definition.childrenForFieldName("name");
    const index = names.findIndex(({ text }) => text === use.text);
    const values = childrenOf(field(definition, "right") ?? field(definition, "value"));
    if (index >= 0) return field(definition, "type") ?? values[index];
  }
  return undefined;
}
