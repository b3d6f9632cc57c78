import { isDeepStrictEqual } from "node:util";
import { bytesIn } from "../value/conform/wire-forms.ts";
import { Mismatch, under } from "../value/data/path.ts";
import { asEntries, collectEntries, type Fields, isRecord, setField } from "../value/data/shapes.ts";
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

const entriesOf = (map: unknown) =>
  asEntries(isRecord(map) && Array.isArray(map.$map) ? map.$map : map) ?? [];

/** A decoder reads what it drops into an `any`, whose maps cannot have a struct or a list as a key. */
function canBeDropped(value: unknown): boolean {
  if (Array.isArray(value)) return value.every(canBeDropped);
  if (!isRecord(value) && !(value instanceof Map)) return true;
  return entriesOf(value).every(([key, item]) => !isRecord(key) && !Array.isArray(key) && canBeDropped(item));
}

function at<T>(step: string | number, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw under(error, step);
  }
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
      const others = entriesOf(newer);
      const entries = entriesOf(older).map(([key, item], index): [unknown, unknown] =>
        at(typeof key === "string" ? key : index, () => [
          this.merge(key, others[index][0], type.key),
          this.merge(item, others[index][1], type.elem),
        ]),
      );
      const map = collectEntries(entries);
      return Array.isArray(map) ? { $map: map } : map;
    }
    if ("elem" in type && Array.isArray(older) && Array.isArray(newer))
      return older.map((item, index) => at(index, () => this.merge(item, newer[index], type.elem)));
    throw this.#clash();
  }

  #mergeStructs(records: Generations<Fields>, type: StructType): Fields {
    const merged: Fields = {};
    for (const key of new Set([...Object.keys(records.older), ...Object.keys(records.newer)]))
      at(key, () => setField(merged, key, this.#valueUnder(key, records, type)));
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
  const firstAmong = (parts: [unknown, GoType][]) =>
    parts.map(([part, partType]) => writerOf(part, partType, decoders)).find(Boolean);
  if (type.kind === "map") return firstAmong(entriesOf(value).map(([, item]) => [item, type.elem]));
  if ("elem" in type && Array.isArray(value)) return firstAmong(value.map((item) => [item, type.elem]));
  if (type.kind !== "struct" || !isRecord(value)) return undefined;
  // Some libraries write a nil for a field that holds no data, such as a channel.
  const keys = Object.keys(value).filter((key) => value[key] !== null);
  const [first, second] = Object.values(decoders).filter((each) =>
    keys.every((key) => each.keysOf(type).has(key)),
  );
  if (!second) return first;
  const routes = [...first.keysOf(type)].filter(([key]) => Object.hasOwn(value, key));
  return firstAmong(routes.map(([key, route]) => [value[key], lastOf(route).type]));
}
