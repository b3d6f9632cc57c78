import type { Node } from "web-tree-sitter";
import { append } from "../../base/maps.ts";
import { declareTypes } from "../../value/notation/format-type.ts";
import { type GoType, isExportedName, withoutPointers } from "../../value/type/types.ts";
import type { MethodInfo } from "../method-info.ts";
import { docOf } from "./comments.ts";
import { Constants } from "./constants.ts";
import { Expressions } from "./expressions.ts";
import type { GoFile, Located } from "./go-package.ts";
import type { Packages } from "./packages.ts";
import { childrenOf, declaredName, field, parameterTypes } from "./syntax.ts";
import { SourceTypeReader } from "./types.ts";

const MAX_EMBEDDING = 8;
const REGISTRATION = /\.(Register(?:Name|Service|Function|FunctionName)?|(?<=birpc\.)NewService)$/;
/** What rpcx, birpc and gorilla/rpc pass before the argument. */
const LEADING_PARAMETER = /(^|\.)Context$|^\*\w+\.Request$/;

const nameOf = ({ node }: Located) => declaredName(node);

interface NamedService {
  name: string;
  type: Located;
}

/** Finds the types that net/rpc, rpcx, birpc or gorilla/rpc would serve, under the names that the source gives them. */
export class ServiceReader {
  readonly #packages: Packages;
  readonly #expressions: Expressions;
  readonly #types: SourceTypeReader;
  readonly #only: string | undefined;
  readonly #registered: NamedService[] = [];
  readonly #functions: MethodInfo[] = [];

  constructor(packages: Packages, only: string | undefined) {
    const constants = new Constants(packages);
    this.#only = only;
    this.#packages = packages;
    this.#expressions = new Expressions(packages, constants);
    this.#types = new SourceTypeReader(packages, constants);
  }

  /** A name is there twice if two packages give it different types, and nothing shows which is served. */
  read(files: GoFile[]): MethodInfo[] {
    this.#readCalls(files);
    const served = [...this.#registered.flatMap((each) => this.#methodsIn(each)), ...this.#functions];
    const servedNames = new Set(served.map(({ name }) => name));
    const others = this.#unregistered(files)
      .flatMap((each) => this.#methodsIn(each))
      .filter(({ name }) => !servedNames.has(name));
    this.#readImportedRegistrations(files);
    this.#types.finish();
    const byName = new Map<string, MethodInfo[]>();
    for (const method of [...served, ...others]) append(byName, method.name, method);
    return [...byName.keys()].sort().flatMap((name) => distinct(byName.get(name) ?? []));
  }

  /** In place of `read`: the types that `files` declare, and those that they pass to `gob.Register`. */
  readTypes(files: GoFile[]): { named: GoType[]; registered: Map<string, GoType> } {
    this.#readCalls(files);
    const named = files.flatMap((file) =>
      file.root.descendantsOfType("type_spec").map((node) => {
        const topLevel = file.package.declaration(declaredName(node));
        return this.#types.declared(topLevel?.node.equals(node) ? topLevel : { node, file });
      }),
    );
    this.#types.finish();
    return { named, registered: this.#types.registered };
  }

  #readCalls(files: GoFile[]): void {
    for (const file of files)
      for (const call of file.root.descendantsOfType("call_expression")) this.#readCall(call, file);
  }

  /** The package that declares an interface's types tends to pass them to `gob.Register` itself. */
  #readImportedRegistrations(given: GoFile[]): void {
    // A field's type may be what leads to such a package.
    this.#types.readFields();
    const packagesGiven = new Set(given.map((file) => file.package));
    for (const file of this.#packages.ownFiles()) {
      if (packagesGiven.has(file.package) || !file.imports.some(({ path }) => path === "encoding/gob"))
        continue;
      for (const call of file.root.descendantsOfType("call_expression"))
        if (field(call, "function")?.text.startsWith("gob.")) this.#readCall(call, file);
    }
  }

  #readCall(call: Node, file: GoFile): void {
    const callee = field(call, "function")?.text ?? "";
    const verb = REGISTRATION.exec(callee)?.[1];
    if (!verb) return;
    const args = childrenOf(field(call, "arguments"));
    if (verb.startsWith("RegisterFunction")) {
      this.#readFunction(args, verb.endsWith("Name"), file);
      return;
    }
    const receiver = args[verb === "RegisterName" ? 1 : 0];
    const type = this.#expressions.typeOf(receiver, file);
    if (!type) return;
    const naming = verb === "Register" ? undefined : args[verb === "RegisterName" ? 0 : 1];
    const stated = this.#expressions.textsOf(naming, file).filter(Boolean);
    if (callee.startsWith("gob."))
      this.#types.registered.set(stated[0] ?? gobName(type, receiver), this.#types.declared(type));
    else
      for (const name of stated.length > 0 ? stated : [nameOf(type)]) this.#registered.push({ name, type });
  }

  /** rpcx's `RegisterFunction(service, fn, metadata)`, which may have the method's name before `fn`. */
  #readFunction(args: Node[], isNamed: boolean, file: GoFile): void {
    const handler = args.length > 2 ? this.#packages.lookUp(args[args.length - 2].text, file) : undefined;
    if (!handler) return;
    const names = isNamed ? this.#expressions.textsOf(args[1], file) : [nameOf(handler)];
    for (const service of this.#expressions.textsOf(args[0], file))
      for (const name of names) this.#functions.push(...this.#method(handler, `${service}.${name}`));
  }

  /** The exported types with methods in `files`, which code that was not given or understood may register. */
  #unregistered(files: GoFile[]): NamedService[] {
    const given = new Set(files);
    const registered = new Set(this.#registered.map(({ type }) => type));
    return [...new Set(files.map((file) => file.package))].flatMap((owner) =>
      owner.receivers().flatMap((name) => {
        const type = owner.declaration(name);
        const isGiven = owner.methodsOf(name).some(({ file }) => given.has(file));
        return type && isGiven && isExportedName(name) && !registered.has(type) ? [{ name, type }] : [];
      }),
    );
  }

  #methodsIn(service: NamedService): MethodInfo[] {
    const methods = [...this.#methodSet(service.type, 0)];
    return methods.flatMap(([name, method]) => this.#method(method, `${service.name}.${name}`));
  }

  /** Its own exported methods, and those of the types that it embeds. */
  #methodSet(type: Located, depth: number): Map<string, Located> {
    const body = field(type.node, "type");
    const fields =
      body?.type === "struct_type" && depth < MAX_EMBEDDING
        ? childrenOf(childrenOf(body)[0], "field_declaration")
        : [];
    const inherited = fields.flatMap((declaration) => {
      const embedded = field(declaration, "name")
        ? undefined
        : this.#expressions.typeOf(field(declaration, "type"), type.file);
      return embedded ? [...this.#methodSet(embedded, depth + 1)] : [];
    });
    const own = type.file.package.methodsOf(nameOf(type)).map((each) => [nameOf(each), each] as const);
    // They are reversed so that the first file to declare a method wins.
    return new Map([...inherited, ...own.filter(([name]) => isExportedName(name)).reverse()]);
  }

  /** One entry if the function is `func([ctx or request,] args A, reply *R) error`, else none. */
  #method({ node, file }: Located, name: string): MethodInfo[] {
    const parameters = parameterTypes(field(node, "parameters"));
    const hasLeading = parameters.length === 3 && LEADING_PARAMETER.test(parameters[0].text);
    const [args, reply, ...extra] = hasLeading ? parameters.slice(1) : parameters;
    const results = parameterTypes(field(node, "result")).map(({ text }) => text);
    if (reply?.type !== "pointer_type" || extra.length > 0 || results.join() !== "error") return [];
    if (this.#only !== undefined && name !== this.#only) return [{ name, source: "go" }];
    const read = (syntax: Node) => withoutPointers(this.#types.read(syntax, file));
    return [{ name, source: "go", args: read(args), reply: read(reply), doc: docOf(node) }];
  }
}

/** gob names a type by its import path, but a pointer by its package's name. */
function gobName(type: Located, value: Node): string {
  const isPointer = /^(&|new\(|\(\*)/.test(value.text);
  return `${isPointer ? `*${type.file.package.name}` : type.file.package.importPath}.${nameOf(type)}`;
}

/** Of methods with one name, those whose types differ in more than their comments. */
function distinct(namesakes: MethodInfo[]): MethodInfo[] {
  if (namesakes.length === 1) return namesakes;
  const byTypes = new Map<string, MethodInfo>();
  for (const method of namesakes) {
    const types = [method.args, method.reply].filter((type) => type !== undefined);
    const { references, declarations } = declareTypes(types, { constants: true });
    const text = [...references, ...declarations].join("\n").replace(/^\s*\/\/.*\n/gm, "");
    if (!byTypes.has(text)) byTypes.set(text, method);
  }
  return [...byTypes.values()];
}
