// Times as `date`, databases, git and Go print them, respelt as RFC 3339.

const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
/** Longer text is no time, and is not worth matching. */
const MAX_LENGTH = 100;

const WEEKDAY = "(?:(?:mon|tue|wed|thu|fri|sat|sun),? )?";
const MONTH = `(?<month>${MONTHS.join("|")})`;
const DAY = String.raw`(?<day>\d\d?)`;
const YEAR = String.raw`(?<year>\d{4})`;
const CLOCK = String.raw`(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d+))?)?(?: ?(?<half>[ap]m))?`;
/** Go prints a zone's name after its offset, and then a reading of the monotonic clock. */
const ZONE = String.raw`(?: ?(?<offset>[+-]\d\d(?::?\d\d(?::\d\d)?)?)(?: (?:[a-z]{2,5}|[+-]\d{2,4}))?| ?(?<zone>[a-z]{1,5}))?(?: m=[+-][\d.]+)?`;

const LAYOUTS = [
  String.raw`${YEAR}-(?<month>\d\d)-(?<day>\d\d)(?:[T ]${CLOCK}${ZONE})?`,
  `${WEEKDAY}${MONTH} ${DAY} ${CLOCK}${ZONE} ${YEAR}`,
  `${WEEKDAY}${MONTH} ${DAY} ${CLOCK} ${YEAR}${ZONE}`,
  `${WEEKDAY}${DAY} ${MONTH} ${YEAR} ${CLOCK}${ZONE}`,
  `${WEEKDAY}${DAY} ${MONTH} ${CLOCK}${ZONE} ${YEAR}`,
];

type Parts = Record<string, string | undefined>;

let patterns: RegExp[] | undefined;

function partsOf(text: string): Parts | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  patterns ??= LAYOUTS.map((layout) => new RegExp(`^${layout}$`, "i"));
  const spaced = text.trim().replace(/\s+/g, " ");
  return patterns.map((pattern) => pattern.exec(spaced)?.groups).find(Boolean);
}

/** A name such as CST stands for several offsets, so only the names of UTC count. */
function offsetOf({ offset, zone = "" }: Parts): string | undefined {
  if (offset === undefined) return /^(z|utc|gmt)$/i.test(zone) ? "Z" : undefined;
  const [hours, minutes = "00", ...seconds] = offset.match(/\d\d/g) as string[];
  return offset[0] + [hours, minutes, ...seconds].join(":");
}

function hourOf({ hour, half }: Parts): number | undefined {
  if (!half) return Number(hour);
  if (Number(hour) < 1 || Number(hour) > 12) return undefined;
  return (Number(hour) % 12) + (half.toLowerCase() === "pm" ? 12 : 0);
}

const twoDigits = (part: string | number | undefined) => String(part).padStart(2, "0");

/** Undefined unless `text` is in a known layout and states its offset. */
export function asRfc3339(text: string): string | undefined {
  const parts = partsOf(text);
  if (!parts) return undefined;
  const [offset, hour] = [offsetOf(parts), hourOf(parts)];
  if (offset === undefined || hour === undefined) return undefined;
  const { year, month = "", day, minute, second = "00", fraction = "0" } = parts;
  const monthNumber = MONTHS.indexOf(month.toLowerCase()) + 1 || month;
  const date = `${year}-${twoDigits(monthNumber)}-${twoDigits(day)}`;
  return `${date}T${twoDigits(hour)}:${minute}:${second}.${fraction}${offset}`;
}

/** What to do about text that would be a time if it said where. */
export function hintOnZone(text: string): string | undefined {
  const parts = partsOf(text);
  if (!parts || offsetOf(parts)) return undefined;
  if (parts.hour === undefined)
    return `the time of day and the zone are missing; for midnight in UTC, write ${text.trim()}T00:00:00Z`;
  return parts.zone
    ? `a zone's name such as ${parts.zone} can mean several offsets; write the offset, such as +01:00, in its place`
    : "the zone is missing; add Z for UTC, or an offset such as +01:00";
}
