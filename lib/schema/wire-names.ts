import { MAX_NESTING, tooDeep } from "../limits.ts";
import { conform } from "../value/conform.ts";
import { wrongKind } from "../value/conform-scalar.ts";
import { type FieldRoute, fieldRoutes, findField, unknownField } from "../value/find-field.ts";
import { located, Mismatch, under } from "../value/path.ts";
import { asEntries, asList, collectEntries, type Fields, isRecord, setField } from "../value/shapes.ts";
import {
  type Field,
  type GoType,
  type MapType,
  type StructType,
  taggedName,
  withoutPointers,
} from "../value/types.ts";
import { markFloat, Untyped } from "../value/wrappers.ts";

export interface Naming {
  /** The struct tags that name a field, in order of precedence. */
  tags: string[];
  allowUnknownFields: boolean;
}

/**
 * Checks a value against a Go type for a protocol that carries no types, and gives each field the name
 * that the server's decoder looks for. Such decoders drop a key that they do not know.
 */
export function applyWireNames(value: unknown, type: GoType, naming: Naming): unknown {
  try {
    return rename(value, type, naming, 0);
  } catch (error) {
    throw located(error);
  }
}

function rename(value: unknown, declared: GoType, naming: Naming, depth: number): unknown {
  const type = withoutPointers(declared);
  if (depth > MAX_NESTING) throw tooDeep("input");
  const isNull =
    value === null ||
    value === undefined ||
    (value instanceof Untyped && type.kind !== "string" && value.guess === null);
  if (isNull) return value === undefined ? value : null;
  const isFree = type.customEncoding || type.kind === "interface" || type.kind === "unknown";
  if (isFree || (type.kind === "opaque" && type.name !== "time.Time") || typeof value === "function")
    return value;
  if (type.kind === "struct") return renameFields(value, type, naming, depth + 1);
  if (type.kind === "map") return renameEntries(value, type, naming, depth + 1);
  if (type.kind !== "slice" && type.kind !== "array") return scalar(value, type);
  const list = asList(value);
  if (!list) throw wrongKind(value, type);
  if (type.kind === "array" && list.length !== type.length) {
    throw new Mismatch(`takes exactly ${type.length} elements, not ${list.length}`);
  }
  return list.map((item, index) => at(index, () => rename(item, type.elem, naming, depth + 1)));
}

function scalar(value: unknown, type: GoType): unknown {
  try {
    const checked = conform(value, type);
    return type.kind === "float" ? markFloat(checked as number) : checked;
  } catch (error) {
    throw new Mismatch((error as Error).message, (error as Mismatch).hint);
  }
}

function at<T>(step: string | number, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw under(error, step);
  }
}

function renameEntries(value: unknown, type: MapType, naming: Naming, depth: number): unknown {
  const entries = asEntries(value);
  if (!entries) throw wrongKind(value, type);
  const numericKeys = ["int", "uint"].includes(type.key.kind) && !type.key.customEncoding && isRecord(value);
  const renameEntry = ([key, item]: [unknown, unknown]): [unknown, unknown] => [
    numericKeys ? scalar(new Untyped(key as string), type.key) : key,
    rename(item, type.elem, naming, depth),
  ];
  return collectEntries(entries.map((entry) => at(String(entry[0]), () => renameEntry(entry))));
}

function tagOf(field: Field, { tags }: Naming): string | undefined {
  return tags.map((tag) => taggedName(field, tag)).find(Boolean);
}

/** Decoders inline an embedded struct, unless a tag names it; mapstructure only when told to. */
function isInlined(field: Field, naming: Naming): boolean {
  if (!field.embedded || withoutPointers(field.type).kind !== "struct") return false;
  return naming.tags.includes("mapstructure")
    ? /mapstructure:"[^"]*,squash/.test(field.tag ?? "")
    : !tagOf(field, naming);
}

function renameFields(value: unknown, type: StructType, naming: Naming, depth: number): Fields {
  if (!isRecord(value)) throw wrongKind(value, type);
  const result: Fields = {};
  const put = (route: FieldRoute, item: unknown) => {
    const field = route[route.length - 1];
    if (tagOf(field, naming) === "-") throw new Mismatch('the server ignores this field: its tag is "-"');
    let target = result;
    for (const outer of route.slice(0, -1).filter((each) => !isInlined(each, naming))) {
      const name = tagOf(outer, naming) ?? outer.name;
      if (!Object.hasOwn(target, name)) setField(target, name, {});
      target = target[name] as Fields;
    }
    const quoted = naming.tags[0] === "json" && /json:"[^"]*,string/.test(field.tag ?? "");
    const renamed = quoted
      ? item instanceof Untyped
        ? item.text
        : item === null
          ? null
          : String(item)
      : rename(item, field.type, naming, depth);
    const entries = isInlined(field, naming)
      ? Object.entries(renamed ?? {})
      : [[tagOf(field, naming) ?? field.name, renamed]];
    for (const [name, inner] of entries as [string, unknown][]) {
      if (Object.hasOwn(target, name)) throw new Mismatch(`${name} is given twice`);
      setField(target, name, inner);
    }
  };
  for (const [key, item] of Object.entries(value)) {
    if (item === undefined) continue;
    at(key, () => {
      const route =
        fieldRoutes(type).find((each) => tagOf(each[each.length - 1], naming) === key) ??
        findField(type, key);
      if (route) put(route, item);
      else if (naming.allowUnknownFields) setField(result, key, item);
      else throw unknownField(type, key);
    });
  }
  return result;
}
