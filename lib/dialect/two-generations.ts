import { isDeepStrictEqual } from "node:util";
import {
  type ConvertPart,
  convertAt,
  mapElements,
  mapEntries,
  mapFields,
  mapItems,
} from "../value/conform/map-parts.ts";
import { entriesOf } from "../value/conform/maps.ts";
import { bytesIn } from "../value/conform/wire-forms.ts";
import { Mismatch } from "../value/data/path.ts";
import {
  asBinaryMap,
  asEntries,
  type Fields,
  isRecord,
  isTaggedMap,
  setField,
} from "../value/data/shapes.ts";
import { Time, ZERO_TIME_SECONDS } from "../value/data/time.ts";
import { lastOf, routeName } from "../value/type/field-keys.ts";
import { type GoType, type StructType, structureOf, withoutPointers } from "../value/type/types.ts";
import { type Dialect, ownMethod } from "./dialect.ts";
import { isTime } from "./own-form.ts";

// The two generations of go-msgpack send the same header, but only the newer one reads json tags. Each drops the keys
// that it does not know, so most replies can hold the keys of both.

export interface Generations<T> {
  older: T;
  newer: T;
}

const TIMESTAMP_LENGTHS = [4, 8, 12];

/** A decoder reads what it drops into an `any`, whose maps cannot have a struct or a list as a key. */
function canBeDropped(value: unknown): boolean {
  if (Array.isArray(value)) return value.every(canBeDropped);
  if (!isRecord(value) && !(value instanceof Map)) return true;
  const entries = isTaggedMap(value) ? value.$map : (asEntries(value) ?? []);
  return entries.every(([key, item]) => !isRecord(key) && !Array.isArray(key) && canBeDropped(item));
}

/** Makes one reply of the two that were written for the generations. */
export class ReplyMerger {
  readonly #decoders: Generations<Dialect>;
  readonly #likely: Dialect;

  /** A time that has one key for both takes the form of the `likely` one. The other fails on that with an error. */
  constructor(decoders: Generations<Dialect>, likely: Dialect) {
    this.#decoders = decoders;
    this.#likely = likely;
  }

  /** Throws a `Mismatch` if one of them would misread any reply that suits the other. */
  merge(older: unknown, newer: unknown, declared: GoType): unknown {
    if (isDeepStrictEqual(older, newer)) return older;
    const named = withoutPointers(declared);
    if (isTime(named)) {
      // Both read nil as the zero time.
      if (declared === named && isDeepStrictEqual(older, new Time(ZERO_TIME_SECONDS))) return null;
      return this.#likely === this.#decoders.older ? older : newer;
    }
    const type = structureOf(named);
    if (Object.values(this.#decoders).some((decoder) => ownMethod(named, decoder))) throw this.#clash();
    if (type.kind === "struct" && isRecord(older) && isRecord(newer))
      return this.#mergeStructs({ older, newer }, type);
    if (type.kind === "map") {
      const [entries, others] = [older, newer].map((map) => entriesOf(map, type, true) ?? []);
      return asBinaryMap(mapEntries(entries, type, this.#mergeWith(others.flat())));
    }
    if ("elem" in type && Array.isArray(older) && Array.isArray(newer))
      return mapItems(older, type.elem, this.#mergeWith(newer));
    throw this.#clash();
  }

  /** Merges each part with the next of these. Both were written from one value, so they are in one order. */
  #mergeWith(newerParts: unknown[]): ConvertPart {
    const next = newerParts.values();
    return (older, type) => this.merge(older, next.next().value, type);
  }

  #mergeStructs(records: Generations<Fields>, type: StructType): Fields {
    const merged: Fields = {};
    for (const key of new Set([...Object.keys(records.older), ...Object.keys(records.newer)]))
      setField(
        merged,
        key,
        convertAt(key, records, type, () => this.#valueUnder(key, records, type)),
      );
    return merged;
  }

  #valueUnder(key: string, records: Generations<Fields>, type: StructType): unknown {
    const [older, newer] = [records.older, records.newer].map((record) =>
      Object.hasOwn(record, key) ? record[key] : undefined,
    );
    const olderRoute = this.#decoders.older.keysOf(type).get(key);
    const newerRoute = this.#decoders.newer.keysOf(type).get(key);
    if (isDeepStrictEqual(older, newer)) return older;
    if (olderRoute && newerRoute) {
      if (routeName(olderRoute) !== routeName(newerRoute)) throw this.#clash();
      return this.merge(older, newer, lastOf(olderRoute).type);
    }
    const value = olderRoute ? older : newer;
    if (!canBeDropped(value)) throw this.#clash();
    return value;
  }

  #clash(): Mismatch {
    const { older, newer } = this.#decoders;
    return new Mismatch(
      `${older.name} and ${newer.name} read this differently, and no call has shown which the client has; a codec tag on each field suits both`,
    );
  }
}

function writerOfTime(value: unknown, { older, newer }: Generations<Dialect>): Dialect | undefined {
  const length = bytesIn(value)?.length;
  if (length === undefined) return undefined;
  return TIMESTAMP_LENGTHS.includes(length) ? newer : older;
}

/** The generation that wrote an argument, if a time or the keys of a struct in it are that one's alone. */
export function writerOf(
  value: unknown,
  declared: GoType,
  decoders: Generations<Dialect>,
): Dialect | undefined {
  // Only the newer one writes a zero time as nil.
  if (value === null) return isTime(declared) ? decoders.newer : undefined;
  if (isTime(withoutPointers(declared))) return writerOfTime(value, decoders);
  const type = structureOf(withoutPointers(declared));
  let found: Dialect | undefined;
  const search: ConvertPart = (part, partType) => {
    found ??= writerOf(part, partType, decoders);
    return part;
  };
  if (type.kind !== "struct" || !isRecord(value)) {
    mapElements(value, type, search);
    return found;
  }
  // Some libraries write a nil for a field that holds no data, such as a channel.
  const keys = Object.keys(value).filter((key) => value[key] !== null);
  const [first, second] = Object.values(decoders).filter((each) =>
    keys.every((key) => each.keysOf(type).has(key)),
  );
  if (!second) return first;
  mapFields(value, type, search, first.keysOf(type));
  return found;
}
