import { TIMESTAMP_TYPE } from "../codec/msgpack/formats.ts";
import { timeFrom } from "../value/conform/wire-forms.ts";
import { toBase64 } from "../value/data/bytes.ts";
import { asList, isRecord, revive } from "../value/data/shapes.ts";
import { Time, toTime } from "../value/data/time.ts";
import { writeTimestamp } from "../value/well-known/time.ts";
import { taggedTime } from "./own-form.ts";
import { type Naming, UNDECIDED } from "./struct-keys.ts";

function timeIn(value: unknown, { decoder }: Naming): Time | undefined {
  const revived = revive(value);
  if (revived instanceof Time || revived instanceof Date) return toTime(revived);
  return decoder.roundsTimes && isRecord(value) ? timeFrom("cbor", value) : undefined;
}

/** These forms reach a `time.Time` through an `any`, as plain text and bytes do not. */
function formOf(time: Time, { decoder, alternatives, notes }: Naming): unknown {
  if (alternatives.some((other) => other.timeIsTimestamp !== decoder.timeIsTimestamp)) throw UNDECIDED;
  if (decoder.roundsTimes && time.nanoseconds % 1000 !== 0)
    notes.add(() => `${decoder.name} rounds a time to the nearest microsecond`);
  if (decoder.timeIsTimestamp) return { $ext: TIMESTAMP_TYPE, $bytes: toBase64(writeTimestamp(time)) };
  return decoder.format === "cbor" ? taggedTime(time) : time;
}

/** Gives each time in `value` the form that the server's decoder wants, whether or not a Go type is known. */
export function withTimesFor(value: unknown, naming: Naming): unknown {
  const hasOwnForm = [naming.decoder, ...naming.alternatives].some(
    ({ format, timeIsTimestamp }) => format === "cbor" || timeIsTimestamp,
  );
  if (!hasOwnForm) return value;
  const convert = (item: unknown): unknown => {
    const time = timeIn(item, naming);
    if (time) return formOf(time, naming);
    if (item instanceof Map) return new Map([...item].map(([key, inner]) => [key, convert(inner)]));
    if (!isRecord(item)) return asList(item)?.map(convert) ?? item;
    return Object.fromEntries(Object.entries(item).map(([key, inner]) => [key, convert(inner)]));
  };
  return convert(value);
}
