import { MAX_NESTING, tooDeep } from "../limits.ts";
import { conform } from "../value/conform.ts";
import { wrongKind } from "../value/conform-scalar.ts";
import { type FieldRoute, fieldRoutes, findField, unknownField } from "../value/find-field.ts";
import { located, Mismatch, under } from "../value/path.ts";
import {
  asEntries,
  asList,
  collectEntries,
  type Fields,
  isRecord,
  revive,
  setField,
} from "../value/shapes.ts";
import {
  type Field,
  type GoType,
  type MapType,
  type StructType,
  taggedName,
  withoutPointers,
} from "../value/types.ts";
import { isByteArray } from "../value/wire-forms.ts";
import { Float32, markFloat, RawString, Untyped } from "../value/wrappers.ts";

export interface Naming {
  /** The struct tag that names a field, then one that the server may or may not honour. */
  tags: string[];
  textIsBytes: boolean;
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
  const text = value instanceof Untyped ? value.text : value;
  // These servers ignore its text form, and would take the characters for the address.
  if (type.name === "net.IP" && naming.textIsBytes && typeof text === "string") return scalar(text, type);
  if (isByteArray(type) && naming.tags[0] !== "json") return scalar(value, type);
  const isFree = type.customEncoding || type.kind === "interface" || type.kind === "unknown";
  if (isFree || (type.kind === "opaque" && type.name !== "time.Time") || typeof value === "function")
    return value;
  // MessagePack servers send a time as raw bytes, which go back as they came.
  if (type.kind === "opaque" && !naming.tags[0]?.startsWith("json") && isRawTime(value)) return value;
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

function isRawTime(value: unknown): boolean {
  return typeof value === "string"
    ? value.length <= 16 && /\p{Cc}/u.test(value)
    : revive(value) instanceof RawString;
}

function scalar(value: unknown, type: GoType): unknown {
  try {
    const checked = conform(value, type, { packsByteArrays: true });
    if (type.kind !== "float" || !Number.isFinite(checked)) return checked;
    return type.bits === 32
      ? new Float32(String(markFloat(checked as number)))
      : markFloat(checked as number);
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
  return tags.length > 0 ? taggedName(field, tags[0]) : undefined;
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
  const routes = fieldRoutes(type);
  const put = (route: FieldRoute, item: unknown) => {
    const field = route[route.length - 1];
    const tag = naming.tags.map((each) => taggedName(field, each)).find(Boolean);
    if (tag === "-" && !naming.allowUnknownFields)
      throw new Mismatch(
        'a server may ignore this field: its tag is "-"',
        "--allow-unknown-fields sends it anyway",
      );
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
    // Under both names: the server drops the one that it does not know.
    const other = naming.tags[1] && !tagOf(field, naming) && taggedName(field, naming.tags[1]);
    const isTaken = () => routes.some((each) => each.at(-1)?.name === other);
    if (other && other !== "-" && !isTaken()) setField(target, other, renamed);
  };
  for (const [key, item] of Object.entries(value)) {
    if (item === undefined) continue;
    at(key, () => {
      const route =
        routes.find((each) => tagOf(each[each.length - 1], naming) === key) ?? findField(type, key);
      if (route) put(route, item);
      else if (naming.allowUnknownFields) setField(result, key, item);
      else throw unknownField(type, key);
    });
  }
  return result;
}
