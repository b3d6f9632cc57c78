import {
  type Description,
  declareTypes,
  formatType,
  type GoType,
  type MethodInfo,
  templateOf,
} from "../../lib/mod.ts";
import { splitName } from "../../lib/protocol/method-name.ts";
import { typesWithin } from "../../lib/value/type/types.ts";
import { usageError } from "./exit-code.ts";
import { type Paint, sanitize, sanitizeLine } from "./style.ts";

const nameOf = (type: GoType | undefined) => (type ? formatType(type) : undefined);

export function serviceNameOf({ name }: { name: string }): string {
  return splitName(name).path;
}

export function typesOf({ args, params = [], reply }: MethodInfo): GoType[] {
  return [args, ...params, reply].filter((type) => type !== undefined);
}

/** `Arith.Multiply(main.Args) int`, with `?` for an argument that is not known. */
export function formatSignature({ name, args, params, reply }: MethodInfo): string {
  return sanitizeLine(
    `${name}(${params?.map(nameOf).join(", ") ?? nameOf(args) ?? "?"}) ${nameOf(reply) ?? ""}`.trimEnd(),
  );
}

/** The methods of the service `name`, and any method of that name. */
export function methodsCalled(name: string, methods: MethodInfo[]): MethodInfo[] {
  return methods.filter((method) => serviceNameOf(method) === name || method.name === name);
}

export const NO_LIST = "this server does not list its methods: it has no /debug/rpc page and no reflection";

/** The methods of one service, or all. If there is no list, the error says how to get one. */
export function chooseMethods(methods: MethodInfo[] | undefined, service: string | undefined): MethodInfo[] {
  if (!methods) {
    throw usageError(
      NO_LIST,
      "give its Go source with --go PATH, or a debug page elsewhere with --debug-path PATH; on JSON-RPC 2.0, --ask-listings calls rpc.discover and the like; on gob, rpc describe METHOD and rpc call work without a list",
    );
  }
  if (service === undefined) return methods;
  const chosen = methodsCalled(service, methods);
  if (chosen.length > 0) return chosen;
  throw usageError(
    `there is no service ${service}`,
    `the services are ${[...new Set(methods.map(serviceNameOf))].join(", ")}`,
  );
}

export function formatMethodList(methods: MethodInfo[], paint: Paint): string {
  const line = (method: MethodInfo) => {
    const name = sanitizeLine(method.name);
    return paint("bold", name) + formatSignature(method).slice(name.length);
  };
  return methods.map(line).join("\n");
}

export function methodFields({ name, args, params, reply, doc, calls, source }: MethodInfo) {
  return {
    name,
    service: serviceNameOf({ name }),
    args: nameOf(args),
    params: params?.map(nameOf),
    reply: nameOf(reply),
    doc,
    calls,
    source,
  };
}

export function argumentTemplate({ name, args, params }: MethodInfo): unknown {
  if (params) return params.map((type) => templateOf(type));
  if (!args || args.kind === "unknown")
    throw usageError(`the argument of ${name} is not known`, "give its Go source with --go PATH");
  return templateOf(args);
}

export function checkNoneMissing({ missing }: Description): void {
  if (missing.length > 0) throw usageError(`the argument has no field ${missing.join(", ")}`);
}

export function structFields(type: GoType | undefined): unknown {
  if (type?.kind === "pointer") return structFields(type.elem);
  return type?.kind === "struct"
    ? type.fields.map(({ name, type, tag, doc }) => ({ name, type: nameOf(type), tag, doc }))
    : undefined;
}

/** The constants of every type within `roots`, or undefined if there are none. */
export function constantsIn(roots: GoType[]): unknown {
  const types = new Set(roots.flatMap((root) => [...typesWithin(root)]));
  const constants = [...types].flatMap((type) =>
    (type.constants ?? []).map((each) => ({ type: type.name, ...each })),
  );
  return constants.length > 0 ? constants : undefined;
}

export function descriptionFields(description: Description) {
  const { args, params, missing } = description;
  return {
    ...methodFields(description),
    argFields: structFields(args),
    replyFields: structFields(description.reply),
    declarations: declareTypes(typesOf(description)).declarations,
    constants: constantsIn(typesOf(description)),
    template: params || (args && args.kind !== "unknown") ? argumentTemplate(description) : undefined,
    missing,
  };
}

export function colourGo(source: string, paint: Paint): string {
  return sanitize(source).replace(/\/\/.*|`[^`\n]*`|\b(?:func|type|const|struct|map)\b/g, (token) =>
    paint(/^\w/.test(token) ? "magenta" : "dim", token),
  );
}

function methodDeclaration(method: MethodInfo): string {
  const { name, args, params, reply, doc } = method;
  const service = serviceNameOf(method);
  const head = service ? `func (${service}) ${name.slice(service.length + 1)}` : `func ${name}`;
  const signature = params
    ? `${head}(${params.map(nameOf).join(", ")}) ${reply ? `(${nameOf(reply)}, error)` : "error"}`
    : `${head}(args ${nameOf(args) ?? "any"}, reply *${nameOf(reply) ?? "any"}) error`;
  const unknown = [!args && !params && "argument", !reply && !params && "reply"].filter(Boolean);
  const comments = [
    ...(doc?.split("\n") ?? []),
    ...(unknown.length > 0 ? [`The type of the ${unknown.join(" and ")} is not known.`] : []),
  ];
  return [...comments.map((line) => `// ${line}`.trimEnd()), signature].join("\n");
}

/** Methods and their types in Go syntax. */
export function formatMethods(methods: MethodInfo[], paint: Paint): string {
  const { declarations } = declareTypes(methods.flatMap(typesOf), { constants: true });
  return colourGo([...methods.map(methodDeclaration), ...declarations].join("\n\n"), paint);
}
