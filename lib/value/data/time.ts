import { asRfc3339 } from "./time-forms.ts";
import { Wrapper } from "./wrappers.ts";

const RFC_3339 =
  /^(\d{4}-\d\d-\d\d)[Tt ](\d\d:\d\d:\d\d)(?:\.(\d{1,9})0*)?(?:[Zz]|([+-])(\d\d):([0-5]\d)(?::([0-5]\d))?)$/;
const YEAR_0 = -62_167_219_200;
const YEAR_10000 = 253_402_300_800;

/** Go counts from January 1 of year 1. */
export const ZERO_TIME_SECONDS = -62_135_596_800;

/** Go's `time.Time`: unlike a `Date`, it keeps nanoseconds and the offset. */
export class Time extends Wrapper {
  /** Since the Unix epoch. */
  readonly seconds: number;
  readonly nanoseconds: number;
  /** Seconds east of UTC, or null for UTC itself. */
  readonly offset: number | null;

  constructor(seconds: number, nanoseconds = 0, offset: number | null = null) {
    super();
    this.seconds = seconds;
    this.nanoseconds = nanoseconds;
    this.offset = offset;
  }

  /** Reads RFC 3339; undefined for anything else. */
  static parse(text: string): Time | undefined {
    const match = RFC_3339.exec(text);
    if (!match) return undefined;
    const [, date, clock, fraction = "", sign, hours, minutes, seconds = "0"] = match;
    const wall = new Date(`${date}T${clock}Z`);
    // Date rolls February 30 over into March.
    if (Number.isNaN(wall.getTime()) || !wall.toISOString().startsWith(date)) return undefined;
    const east = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
    const offset = sign ? (sign === "-" ? 0 - east : east) : null;
    return new Time(wall.getTime() / 1000 - (offset ?? 0), Number(fraction.padEnd(9, "0")), offset);
  }

  static fromDate(date: Date): Time {
    const seconds = Math.floor(date.getTime() / 1000);
    return new Time(seconds, (date.getTime() - seconds * 1000) * 1e6);
  }

  /** Drops the offset and anything finer than a millisecond. */
  toDate(): Date {
    return new Date(this.seconds * 1000 + Math.floor(this.nanoseconds / 1e6));
  }

  override toString(): string {
    const wall = new Date((this.seconds + (this.offset ?? 0)) * 1000).toISOString().slice(0, -5);
    const fraction = `.${String(this.nanoseconds).padStart(9, "0")}`.replace(/\.?0*$/, "");
    return wall + fraction + formatOffset(this.offset);
  }

  toJSON(): string {
    return this.toString();
  }

  /** What `console.log` shows. */
  [Symbol.for("nodejs.util.inspect.custom")](): unknown {
    return isPrintable(this) ? `Time(${this})` : { ...this };
  }
}

/** Whether RFC 3339 can express `time`. */
export function isPrintable({ seconds, nanoseconds, offset }: Time): boolean {
  const wall = seconds + (offset ?? 0);
  return wall >= YEAR_0 && wall < YEAR_10000 && nanoseconds < 1e9 && Math.abs(offset ?? 0) < 360_000;
}

/** A Time for a Time, a valid Date, or text in RFC 3339 or another usual layout. */
export function toTime(value: unknown): Time | undefined {
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? undefined : Time.fromDate(value);
  if (typeof value === "string") return Time.parse(value) ?? Time.parse(asRfc3339(value) ?? "");
  return value instanceof Time ? value : undefined;
}

function formatOffset(offset: number | null): string {
  if (!offset) return "Z";
  const size = Math.abs(offset);
  const parts = [Math.floor(size / 3600), Math.floor(size / 60) % 60];
  if (size % 60 !== 0) parts.push(size % 60);
  return (offset < 0 ? "-" : "+") + parts.map((part) => String(part).padStart(2, "0")).join(":");
}
