import { inputError } from "../../base/error.ts";
import type { Time } from "../data/time.ts";
import type { Complex, Opaque } from "../data/wrappers.ts";
import { ANY, BYTES, type GoType, PREDECLARED, sliceOf } from "../type/types.ts";
import { STANDARD_TYPES } from "../well-known/table.ts";

/** The TypeScript type of the values that a Go type describes. */
export type Infer<G> = G extends GoType<infer T> ? T : never;

/** What may be given for a `T`: fields may be left out, and times and bytes may be text. */
export type Input<T> = unknown extends T ? unknown : T extends object ? ObjectInput<T> : T;

type ObjectInput<T> = T extends Time
  ? Time | Date | string
  : T extends Uint8Array
    ? Uint8Array | string
    : T extends Complex | Opaque
      ? T
      : ContainerInput<T>;

type ContainerInput<T> =
  T extends Map<infer Key, infer Item>
    ? ReadonlyMap<Input<Key>, Input<Item>>
    : T extends (infer Item)[]
      ? readonly Input<Item>[]
      : { [Key in keyof T]?: Input<T[Key]> | undefined };

type MapOf<Key, Item> = [Key] extends [string]
  ? Record<string, Item>
  : [Key] extends [number | bigint | boolean]
    ? Map<Key, Item>
    : [Key, Item][];

type StructOf<Shape> = { [Name in keyof Shape]: Infer<Shape[Name]> };

function checkIdentifier(name: string): void {
  if (!/^[\p{L}_][\p{L}\p{Nd}_]*$/u.test(name))
    throw inputError(`${JSON.stringify(name)} is not a Go name`, "for other keys, use t.map");
}

const named = <T>(name: string) => (PREDECLARED.get(name) ?? STANDARD_TYPES.get(name)) as GoType<T>;

/**
 * Builds Go types whose TypeScript types are inferred. A 64-bit integer past 2^53 is a bigint at run time;
 * `int64` and `uint64` say so, while `int` and `uint` assume that values stay below it.
 *
 * @example const Args = t.struct({ A: t.int, B: t.slice(t.float64) }, "Args");
 */
export const t = {
  bool: named<boolean>("bool"),
  string: named<string>("string"),
  bytes: BYTES as GoType<Uint8Array>,
  int: named<number>("int"),
  int8: named<number>("int8"),
  int16: named<number>("int16"),
  int32: named<number>("int32"),
  int64: named<number | bigint>("int64"),
  uint: named<number>("uint"),
  uint8: named<number>("uint8"),
  uint16: named<number>("uint16"),
  uint32: named<number>("uint32"),
  uint64: named<number | bigint>("uint64"),
  float32: named<number>("float32"),
  float64: named<number>("float64"),
  complex128: named<Complex>("complex128"),
  time: named<Time>("time.Time"),
  /** Nanoseconds. */
  duration: named<number | bigint>("time.Duration"),
  bigInt: named<bigint>("big.Int"),
  any: ANY as GoType<unknown>,

  slice: <T>(elem: GoType<T>) => sliceOf(elem) as GoType<T[]>,
  array: <T>(length: number, elem: GoType<T>): GoType<T[]> => ({ kind: "array", length, elem }),
  map: <Key, Item>(key: GoType<Key>, elem: GoType<Item>): GoType<MapOf<Key, Item>> => ({
    kind: "map",
    key,
    elem,
  }),
  pointer: <T>(elem: GoType<T>): GoType<T | null> => ({ kind: "pointer", elem }),

  struct<Shape extends Record<string, GoType>>(shape: Shape, name?: string): GoType<StructOf<Shape>> {
    for (const each of [...Object.keys(shape), ...(name?.split(".") ?? [])]) checkIdentifier(each);
    return { kind: "struct", name, fields: Object.entries(shape).map(([name, type]) => ({ name, type })) };
  },

  /** An interface, with the structure of the types that may be in it, by their `gob.Register` name. */
  interface(concrete: Record<string, GoType>): GoType<unknown> {
    return { kind: "interface", concrete: new Map(Object.entries(concrete)) };
  },

  /** A type that refers to itself: `t.recursive<Node>("Node", (self) => t.struct({ Next: t.pointer(self) }))`. */
  recursive<T>(name: string, define: (self: GoType<T>) => GoType<T>): GoType<T> {
    const self: GoType<T> = { kind: "unknown", name };
    return Object.assign(self, define(self), { name });
  },
};
