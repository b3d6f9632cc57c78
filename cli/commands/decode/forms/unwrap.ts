import { readDefinition } from "../../../../lib/codec/gob/definitions.ts";
import { GobReader } from "../../../../lib/codec/gob/reader.ts";
import { RpcError } from "../../../../lib/mod.ts";
import { isLineEnd, LONGEST_ENDING } from "../stream/gob-input.ts";
import { withWrappedValues } from "./columns.ts";
import { compressed, looksCompressed } from "./compressed.ts";
import { namedCookies, secureCookie } from "./cookies.ts";
import {
  base64,
  byteList,
  hex,
  hexDump,
  looksLikeUnicodeFile,
  percentEncoded,
  unicodeFile,
} from "./encodings.ts";
import { backslashEscapes, mysqlEscapes, quotedString } from "./escapes.ts";
import { type Content, fromLatin1, type InputForm, MOST_COLUMNS, type SizeBudget, toLatin1 } from "./form.ts";
import { type FoundGob, mergeFound, rawGob } from "./found-gob.ts";
import { jsonFields } from "./json-fields.ts";
import { cutAtZeroByte, rawLines, startsWithTextLine, validGobLength } from "./raw-lines.ts";
import { numberedItems, separatedColumns, valuePerLine } from "./rows.ts";
import { records, ruledTable } from "./tables.ts";

// No form is chosen by its look alone: hex is valid base64 too. A reading counts only if gob lies at the end of it.

const BINARY_FORMS: InputForm[] = [compressed, unicodeFile, secureCookie];
const TEXT_FORMS: InputForm[] = [
  hex,
  base64,
  hexDump,
  byteList,
  quotedString,
  backslashEscapes,
  mysqlEscapes,
  percentEncoded,
  cutAtZeroByte,
];
/** These cut text into parts, which are never cut again. */
const LAYOUTS: InputForm[] = [
  ruledTable,
  numberedItems,
  jsonFields,
  separatedColumns,
  records,
  valuePerLine,
  namedCookies,
  withWrappedValues(ruledTable),
  withWrappedValues(valuePerLine),
];
const MOST_LAYERS = 8;
const LONGEST_HEADING = 64;
/** No text spells gob in fewer characters. Cutting up a large input with no such part would only take memory. */
const LONG_ENOUGH = /[^\n\r\t,;|]{6}/;
const SMALL_INPUT = 256 * 1024;

/** The gob that was found, or an error that says why a form holds none, or undefined if there is no sign of any. */
type SearchResult = FoundGob | Error | undefined;

const isFound = (outcome: SearchResult): outcome is FoundGob =>
  outcome !== undefined && !(outcome instanceof Error);

/** Whether input that starts with these bytes is worth reading to its end. Text has no zero byte. */
export function mayHoldGob(start: Buffer): boolean {
  return (
    looksCompressed(start) || looksLikeUnicodeFile(start) || startsWithTextLine(start) || !start.includes(0)
  );
}

function startsWithDefinition(bytes: Buffer): boolean {
  const reader = Object.assign(new GobReader(), { bytes, end: bytes.length });
  try {
    const size = reader.count();
    reader.end = reader.at + size;
    return reader.int() < 0 && readDefinition(reader) !== undefined && reader.at === reader.end;
  } catch {
    return false;
  }
}

/** How deep a search has gone. */
interface Depth {
  layers: number;
  isPart: boolean;
}

function formsFor(bytes: Buffer, { isPart }: Depth): InputForm[] {
  if (bytes.includes(0)) return isPart ? BINARY_FORMS : [...BINARY_FORMS, rawLines];
  const mayCut = !isPart && (bytes.length < SMALL_INPUT || LONG_ENOUGH.test(toLatin1(bytes)));
  return [...BINARY_FORMS, ...TEXT_FORMS, ...(mayCut ? LAYOUTS : [])];
}

/** A reading that is whole only because it skips more than a damaged one did may have skipped the damage. */
function mayHideDamage({ passedOver }: FoundGob, earlier: SearchResult[]): boolean {
  const damaged = earlier.find(isFound);
  if (!damaged) return false;
  const known = new Set(damaged.passedOver);
  return passedOver.some((part) => !known.has(part));
}

class GobSearch {
  readonly #budget: SizeBudget;

  constructor(limit: number) {
    this.#budget = { limit, left: limit };
  }

  /** Prefers whole gob, then damaged gob, then a reason. */
  inBytes(bytes: Buffer, depth: Depth): SearchResult {
    const raw = this.#asGob(bytes);
    if (raw?.isWhole || depth.layers === MOST_LAYERS) return raw;
    const outcomes: SearchResult[] = [raw];
    for (const form of formsFor(bytes, depth)) {
      const isPart = depth.isPart || LAYOUTS.includes(form) || form === rawLines;
      const outcome = this.#inForm(form, bytes, { layers: depth.layers + 1, isPart });
      if (isFound(outcome) && outcome.isWhole && !mayHideDamage(outcome, outcomes)) return outcome;
      outcomes.push(outcome);
    }
    return outcomes.find(isFound) ?? outcomes.find(Boolean);
  }

  #asGob(bytes: Buffer): FoundGob | undefined {
    const size = validGobLength(bytes, this.#budget.limit);
    if (size === 0) return startsWithDefinition(bytes) ? rawGob(bytes, false) : undefined;
    const rest = bytes.toString("latin1", size, size + LONGEST_ENDING + 1);
    return rawGob(bytes, rest === "" || isLineEnd(rest));
  }

  /** Takes every content of the form that is gob. */
  #inForm(form: InputForm, bytes: Buffer, depth: Depth): SearchResult {
    let contents: Iterable<Content>;
    try {
      contents = form(bytes, this.#budget);
    } catch (error) {
      if (error instanceof RpcError) return error;
      throw error;
    }
    const findings: FoundGob[] = [];
    const others: string[] = [];
    let reason: Error | undefined;
    for (const content of contents) {
      const outcome = this.#inContent(content, depth);
      if (isFound(outcome)) findings.push(outcome);
      else {
        reason ??= outcome;
        others.push(outcome ? `${content.name} (${outcome.message})` : content.name);
      }
      if (findings.length === 0 && others.length > MOST_COLUMNS) break;
    }
    if (findings.length === 0) return reason;
    const all = mergeFound(findings);
    return { ...all, passedOver: [...all.passedOver, ...others] };
  }

  /** Once a piece has turned out to be gob, all that follow must be. One that is not is kept, to fail in its turn. */
  #inContent({ name, pieces, mayHaveHeading, caveat, whyNotGob }: Content, depth: Depth): SearchResult {
    const findings: FoundGob[] = [];
    const headings: string[] = [];
    for (const [index, given] of pieces.entries()) {
      const piece = fromLatin1(given);
      const outcome = this.inBytes(piece, depth);
      if (index === 0 && mayHaveHeading && !outcome && piece.length <= LONGEST_HEADING) {
        headings.push(`the heading ${JSON.stringify(piece.toString())}`);
        continue;
      }
      // Encrypted bytes may by chance begin as another form does, so their holder knows the cause best.
      if (outcome instanceof Error) return whyNotGob ?? outcome;
      if (!outcome && findings.length === 0) return whyNotGob;
      findings.push(outcome ?? { ...rawGob(piece, false), routes: [] });
      if (!findings[findings.length - 1].isWhole) break;
    }
    if (findings.length === 0) return undefined;
    const all = mergeFound(findings);
    return {
      ...all,
      routes: all.routes.map((route) => [name, ...route]),
      caveats: caveat ? [caveat, ...all.caveats] : all.caveats,
      passedOver: [...headings, ...all.passedOver],
    };
  }
}

/**
 * Finds the gob in bytes that hold it in other forms, one inside another. Undefined if there is no sign of any.
 * Fails with an input error if a form is recognised but cannot be undone. Decompression makes at most `limit` bytes.
 */
export function unwrapGob(bytes: Buffer, limit: number): FoundGob | undefined {
  const outcome = new GobSearch(limit).inBytes(bytes, { layers: 0, isPart: false });
  if (outcome instanceof Error) throw outcome;
  return outcome;
}
