import type { Time } from "../data/time.ts";
import type { Complex, Decimal, Opaque, RawString, Tagged, Untyped } from "../data/wrappers.ts";
import type { Input } from "./type-builder.ts";

// The compiler's view of `conform`. A call takes many forms of one value, such as `user_id` for `UserID` or "1.5s"
// for a duration, and each must still compile. So this refuses only a value of the wrong kind, or an unknown field.

/**
 * The type of an argument that was written as `Given`, for a Go type whose values are `T`. The first two members give
 * an editor its completions. `Lax` is the call's `allowUnknownFields`.
 */
export type Checked<Given, T, Lax> =
  NoInfer<T> | NoInfer<Input<T>> | (false extends Fits<Given, T, Lax> ? AsParameters<Given, T, Lax> : Given);

/** On some protocols a list holds the parameters, of which the first has the type. */
type AsParameters<Given, T, Lax> = Given extends readonly unknown[]
  ? false extends Fits<Given[0], T, Lax>
    ? never
    : Given
  : never;

/** What stands for any value, or for one that only the run time can judge. */
type Wildcard =
  | null
  | undefined
  | Untyped
  | Tagged
  | Opaque
  | ((...args: never[]) => unknown)
  | { $bytes: string }
  | { $string: string }
  | { $time: string }
  | { $map: unknown };

/** True, false, or both where only some members of a union fit. */
type Fits<Given, T, Lax> = unknown extends Given | T
  ? true
  : Given extends Wildcard
    ? true
    : FitsType<Given, NonNullable<T>, Lax>;

type Is<Given, Allowed> = Given extends Allowed ? true : false;
type Numeric = number | bigint | Decimal;
type TextOf<Given, Literals> = string extends Given ? string : Literals;
type DurationText = "0" | `${string}${"s" | "m" | "h"}`;

type FitsType<Given, T, Lax> = [T] extends [string]
  ? Is<Given, string | Uint8Array | RawString>
  : [T] extends [boolean]
    ? Is<Given, boolean>
    : [T] extends [number | bigint]
      ? FitsNumber<Given, T>
      : FitsObject<Given, T, Lax>;

/** A duration has the type of any 64-bit integer, and a `big.Int` takes its digits as text. */
type FitsNumber<Given, T> = [T] extends [number]
  ? Is<Given, Numeric | "NaN" | "Infinity" | "-Infinity">
  : Is<Given, Numeric | TextOf<Given, DurationText | `${bigint}`>>;

type FitsObject<Given, T, Lax> = [T] extends [Time]
  ? Is<Given, Time | Date | string | Uint8Array>
  : [T] extends [Uint8Array]
    ? Is<Given, string | object>
    : [T] extends [Complex]
      ? Is<Given, Numeric | object>
      : FitsContainer<Given, T, Lax>;

type FitsContainer<Given, T, Lax> = [T] extends [Map<unknown, infer Item>]
  ? FitsMap<Given, Item, Lax>
  : [T] extends [(infer Item)[]]
    ? FitsList<Given, Item, Lax>
    : [string] extends [keyof T]
      ? FitsMap<Given, T[keyof T], Lax>
      : FitsStruct<Given, T, Lax>;

/** A list of numbers may be a `[]byte`, and a list of pairs may be a map. */
type FitsList<Given, Item, Lax> = [Item] extends [[unknown, unknown]]
  ? Is<Given, object>
  : Given extends string
    ? Is<number, Item>
    : Given extends Iterable<infer Each>
      ? Fits<Each, Item, Lax>
      : IsShapeless<Given>;

/** Such as `object`, which may be anything. */
type IsShapeless<Given> = [keyof Given] extends [never] ? true : false;

type FitsMap<Given, Item, Lax> =
  Given extends Iterable<unknown>
    ? Is<Given, object>
    : Given extends object
      ? Fits<Given[keyof Given], Item, Lax>
      : false;

type FitsStruct<Given, T, Lax> = Given extends readonly unknown[]
  ? false
  : Given extends object
    ? { [Key in keyof Given]-?: FitsField<Key, Given[Key], T, Lax> }[keyof Given]
    : false;

type FitsField<Key, Given, T, Lax> = string extends Key
  ? true
  : [FieldFor<Key, T>] extends [never]
    ? IsHarmless<Given, Lax>
    : Fits<Given, T[FieldFor<Key, T>], Lax>;

/** Whether a key that means no field is no fault. `Lax` is unknown where the call does not have the option. */
type IsHarmless<Given, Lax> = true extends (unknown extends Lax ? false : Lax) ? true : Is<Given, undefined>;

type FieldFor<Key, T> = Key extends keyof T
  ? Key
  : keyof { [Name in keyof T as Folded<Name> extends Folded<Key> ? Name : never]: true } & keyof T;

type Folded<Name> = Name extends `${infer Head}${"_" | "-" | " "}${infer Tail}`
  ? Folded<`${Head}${Tail}`>
  : Lowercase<Name & string>;
