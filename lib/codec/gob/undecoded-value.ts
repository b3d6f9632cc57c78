import type { Buffer } from "node:buffer";
import type { GoType } from "../../value/type/types.ts";
import type { GobReader } from "./reader.ts";

/** What checking a value showed of its interfaces, so that its parts can be read again in any order. */
export class HeldTypes {
  /** Where an interface's type id stands, by where its name ends, if definitions come between the two. */
  #detours: Map<number, number> | undefined;
  /** What each id means from some position on. It changes where a file's next writer defines the id again. */
  #meanings: Map<number, { from: number; type: GoType }[]> | undefined;

  noteDetour(from: number, to: number): void {
    this.#detours ??= new Map();
    this.#detours.set(from, to);
  }

  noteUse(from: number, id: number, type: GoType): void {
    this.#meanings ??= new Map();
    const meanings = this.#meanings.get(id);
    if (!meanings) this.#meanings.set(id, [{ from, type }]);
    else if (meanings[meanings.length - 1].type !== type) meanings.push({ from, type });
  }

  /** Reads what stands between the name in an interface and its value. */
  read(reader: GobReader): GoType {
    const start = reader.at;
    reader.at = this.#detours?.get(start) ?? start;
    const meanings = this.#meanings?.get(Number(reader.int())) ?? [];
    reader.skipNumber();
    let index = meanings.length - 1;
    while (meanings[index].from > start) index--;
    return meanings[index].type;
  }
}

/** A value that is known to be whole and sound, but is still gob: `bytes` from `start` to `end`. */
export class UndecodedValue {
  readonly type: GoType;
  readonly bytes: Buffer;
  readonly start: number;
  readonly end: number;
  readonly held: HeldTypes;

  constructor(type: GoType, bytes: Buffer, start: number, end: number, held: HeldTypes) {
    this.type = type;
    this.bytes = bytes;
    this.start = start;
    this.end = end;
    this.held = held;
  }
}
