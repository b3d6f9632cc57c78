// What a server may decode a secret into. An error shows a time or an address as text, not as the bytes sent.
import { attempt } from "../base/error.ts";
import { bytesIn, timeFrom } from "../value/conform/wire-forms.ts";
import { holdsNothing } from "../value/conform/zero.ts";
import { asBuffer } from "../value/data/bytes.ts";
import { isRecord } from "../value/data/shapes.ts";
import { isPrintable, Time } from "../value/data/time.ts";
import { Opaque } from "../value/data/wrappers.ts";
import { goTypeOf, heldBy, type Part, recordOf } from "../value/path/part.ts";
import { partsWithin } from "../value/path/places.ts";
import { readExactly } from "../value/well-known/opaque.ts";
import { ROWS } from "../value/well-known/table.ts";
import { isNumber } from "./quotations.ts";

const LONGEST_WELL_KNOWN = 512;
/** Unix times are told from other numbers by their size. */
const FEWEST_SECONDS = 1e6;

/** The type may be unknown, so every well-known format is tried. A wrong guess just matches nothing. */
function* readingsOf(value: unknown): Generator<unknown> {
  if (isNumber(value) && Math.abs(Number(value)) > FEWEST_SECONDS) {
    const time = attempt(() => new Time(Math.floor(Number(value))));
    if (time && isPrintable(time)) yield time;
  }
  const isText = typeof value === "string" && !/\p{Cc}/u.test(value);
  const bytes = value instanceof Opaque ? value.bytes : isText ? undefined : attempt(() => bytesIn(value));
  if (isRecord(value) || bytes) yield attempt(() => timeFrom("msgpack", value));
  if (!bytes?.length || bytes.length > LONGEST_WELL_KNOWN) return;
  yield BigInt(`0x${asBuffer(bytes).toString("hex")}`);
  for (const format of ROWS)
    yield attempt(() => readExactly(format.bytes, bytes) ?? format.abbreviate?.(bytes));
}

/** The values in some secrets, as they travel and as they may be read, and the keys of their maps. */
export function* valuesIn(secrets: Part[]): Generator<unknown> {
  for (const secret of secrets) {
    for (const part of partsWithin(secret)) {
      const { value, key } = part;
      if (key === "$type" || key === "$opaque") continue;
      const mayBeMap = (value instanceof Map || isRecord(value)) && goTypeOf(part)?.kind !== "struct";
      if (mayBeMap && !heldBy(part)) yield* Object.keys(recordOf(value) ?? {});
      if (!isRecord(value) && holdsNothing(value)) continue;
      yield value;
      yield* readingsOf(value);
    }
  }
}
