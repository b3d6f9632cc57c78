import { listFirst } from "../data/counted.ts";
import { describeValue } from "../data/describe-value.ts";
import { Mismatch } from "../data/path.ts";
import { asList, isRecord, plainMeaning } from "../data/shapes.ts";
import { Time } from "../data/time.ts";
import { Complex, Decimal, RawString, Tagged } from "../data/wrappers.ts";
import { type GoType, type InterfaceType, PREDECLARED, STRING, sliceOf } from "../type/types.ts";
import { STANDARD_TYPES, standardType } from "../well-known/table.ts";
import { inferWithin } from "./infer.ts";

export const ANY_LIST = "[]interface {}";
export const ANY_MAP = "map[string]interface {}";

const MAX_NAMES_SHOWN = 12;

/** Probes find only the names that were tried, while a schema has them all. */
function hintOnNames({ concrete, partial }: InterfaceType): string {
  const names = partial ? [] : [...(concrete ?? [])].filter(([, type]) => type).map(([name]) => name);
  const [example = "main.Circle"] = names;
  const known = names.length > 1 ? `; it has ${listFirst(names, MAX_NAMES_SHOWN)}` : "";
  return `name a type that the server passed to gob.Register: {"$type": "${example}", "$value": ...}${known}`;
}

/** The type behind a name that gob registers by itself: basic types and slices of them. */
export function preregistered(name: string): GoType | undefined {
  const basic = PREDECLARED.get(name.replace(/^\[\]/, ""));
  if (!basic || basic.kind === "interface" || basic.name === "byte" || basic.name === "rune")
    return undefined;
  return name.startsWith("[]") ? sliceOf(basic) : basic;
}

/** JSON prints a large float with no point, so an integer that is too large for any other type may be one. */
function integerName(value: bigint): string {
  if (BigInt.asIntN(64, value) === value) return "int";
  return BigInt.asUintN(64, value) === value ? "uint64" : "float64";
}

/** The registered name that a value goes under in an interface. */
export function dynamicName(value: unknown): string | undefined {
  if (value instanceof Tagged) return value.$type;
  if (typeof value === "string" || value instanceof RawString) return "string";
  if (typeof value === "boolean") return "bool";
  if (typeof value === "number")
    return Number.isSafeInteger(value) && !Object.is(value, -0) ? "int" : "float64";
  if (typeof value === "bigint") return integerName(value);
  if (value instanceof Decimal) return "float64";
  if (value instanceof Complex) return "complex128";
  if (value instanceof Uint8Array) return "[]uint8";
  if (value instanceof Time || value instanceof Date) return "time.Time";
  if (asList(value)) return ANY_LIST;
  return isRecord(value) || value instanceof Map ? ANY_MAP : undefined;
}

/** `[]string` and the like, which every server knows, for a list of one basic kind. */
function uniformListName(list: unknown[]): string | undefined {
  const names = new Set(list.map((item) => dynamicName(plainMeaning(item))));
  return names.size === 1 && preregistered(`[]${[...names][0]}`) ? `[]${[...names][0]}` : undefined;
}

/** The name and structure of what `value` puts in the interface `type`. */
export function concreteOf(value: unknown, type: InterfaceType): { name: string; concrete: GoType } {
  let name = dynamicName(value);
  if (name === undefined) throw new Mismatch(`cannot put ${describeValue(value)} in a Go interface`);
  if (type.hasMethods && !(value instanceof Tagged) && name !== "time.Time") {
    throw new Mismatch(`cannot use ${describeValue(value)} as the interface ${type.name}`, hintOnNames(type));
  }
  if (type.concrete?.get(name) === null) name = uniformListName(asList(value) ?? []) ?? name;
  const known = preregistered(name) ?? type.concrete?.get(name);
  if (known) return { name, concrete: known };
  if (known === null || type.partial) {
    throw new Mismatch(`the server has not registered ${name} for use in an interface`, hintOnNames(type));
  }
  const stated = value instanceof Tagged ? value.concrete : undefined;
  const concrete = stated ?? containerOf(name, type) ?? registeredStandardType(name);
  return { name, concrete: concrete ?? inferWithin((value as Tagged).$value) };
}

/** gob registers a type under its import path, but a pointer under the name of its package. */
export function registeredStandardType(name: string): GoType | undefined {
  return name.startsWith("*") && !name.includes("/")
    ? STANDARD_TYPES.get(name.slice(1))
    : standardType(name.replace(/^\*/, ""));
}

const containers = new WeakMap<InterfaceType, Record<string, GoType>>();

function containerOf(name: string, elem: InterfaceType): GoType | undefined {
  if (name !== ANY_LIST && name !== ANY_MAP) return undefined;
  const types = containers.get(elem) ?? {
    [ANY_LIST]: { kind: "slice", elem },
    [ANY_MAP]: { kind: "map", key: STRING, elem },
  };
  containers.set(elem, types);
  return types[name];
}
