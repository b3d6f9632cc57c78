import type { GoType } from "../value/type/types.ts";
import { writeType } from "./wire-types.ts";

/** Past this many, types are forgotten, and so written again under new numbers. */
const MAX_REMEMBERED = 10_000;

/** Numbers the types of a recording, and writes each one's line once, whichever connections it comes on. */
export class TypeLines {
  readonly #write: (line: string) => void;
  readonly #byText = new Map<string, number>();
  /** Keyed by a connection's type and the names in its interfaces, so that most calls need not serialise it. */
  #byIdentity = new WeakMap<GoType, Map<string, number>>();
  #remembered = 0;
  #lastNumber = 0;

  constructor(write: (line: string) => void) {
    this.#write = write;
  }

  numberOf(type: GoType, held: ReadonlyMap<string, GoType>): number {
    const names = held.size === 0 ? "" : JSON.stringify([...held.keys()]);
    const known = this.#byIdentity.get(type)?.get(names);
    if (known) return known;
    if (++this.#remembered > MAX_REMEMBERED) this.#forget();
    const number = this.#define(type, held);
    const byNames = this.#byIdentity.get(type) ?? new Map<string, number>();
    this.#byIdentity.set(type, byNames.set(names, number));
    return number;
  }

  #define(type: GoType, held: ReadonlyMap<string, GoType>): number {
    const written = writeType(type, held);
    const text = JSON.stringify(written);
    const twin = this.#byText.get(text);
    if (twin) return twin;
    this.#byText.set(text, ++this.#lastNumber);
    this.#write(JSON.stringify({ type: this.#lastNumber, ...written }));
    return this.#lastNumber;
  }

  #forget(): void {
    this.#byText.clear();
    this.#byIdentity = new WeakMap();
    this.#remembered = 0;
  }
}
