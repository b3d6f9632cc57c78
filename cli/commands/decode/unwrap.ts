import { readDefinition } from "../../../lib/codec/gob/definitions.ts";
import { GobReader } from "../../../lib/codec/gob/reader.ts";
import { RpcError } from "../../../lib/mod.ts";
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
import { type Finding, merged, rawFinding } from "./finding.ts";
import { type Allowance, bytesOf, type Content, type Form, MOST_COLUMNS, textOf } from "./form.ts";
import { isLineEnd, LONGEST_ENDING } from "./gob-input.ts";
import { jsonFields } from "./json-fields.ts";
import { cutAtZeroByte, rawLines, soundLength, startsWithTextLine } from "./raw-lines.ts";
import { numberedItems, separatedColumns, valuePerLine } from "./rows.ts";
import { records, ruledTable } from "./tables.ts";

// No form is chosen by its look alone: hex is valid base64 too. A reading counts only if gob lies at the end of it.

const BINARY_FORMS: Form[] = [compressed, unicodeFile, secureCookie];
const TEXT_FORMS: Form[] = [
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
const LAYOUTS: Form[] = [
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
type Outcome = Finding | Error | undefined;

const isFinding = (outcome: Outcome): outcome is Finding =>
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

function formsFor(bytes: Buffer, { isPart }: Depth): Form[] {
  if (bytes.includes(0)) return isPart ? BINARY_FORMS : [...BINARY_FORMS, rawLines];
  const mayCut = !isPart && (bytes.length < SMALL_INPUT || LONG_ENOUGH.test(textOf(bytes)));
  return [...BINARY_FORMS, ...TEXT_FORMS, ...(mayCut ? LAYOUTS : [])];
}

/** A reading that is whole only because it skips more than a damaged one did may have skipped the damage. */
function mayHideDamage({ passedOver }: Finding, earlier: Outcome[]): boolean {
  const damaged = earlier.find(isFinding);
  if (!damaged) return false;
  const known = new Set(damaged.passedOver);
  return passedOver.some((part) => !known.has(part));
}

class Search {
  readonly #allowance: Allowance;

  constructor(limit: number) {
    this.#allowance = { limit, left: limit };
  }

  /** Prefers whole gob, then damaged gob, then a reason. */
  inBytes(bytes: Buffer, depth: Depth): Outcome {
    const raw = this.#asGob(bytes);
    if (raw?.isWhole || depth.layers === MOST_LAYERS) return raw;
    const outcomes: Outcome[] = [raw];
    for (const form of formsFor(bytes, depth)) {
      const isPart = depth.isPart || LAYOUTS.includes(form) || form === rawLines;
      const outcome = this.#inForm(form, bytes, { layers: depth.layers + 1, isPart });
      if (isFinding(outcome) && outcome.isWhole && !mayHideDamage(outcome, outcomes)) return outcome;
      outcomes.push(outcome);
    }
    return outcomes.find(isFinding) ?? outcomes.find(Boolean);
  }

  #asGob(bytes: Buffer): Finding | undefined {
    const size = soundLength(bytes, this.#allowance.limit);
    if (size === 0) return startsWithDefinition(bytes) ? rawFinding(bytes, false) : undefined;
    const rest = bytes.toString("latin1", size, size + LONGEST_ENDING + 1);
    return rawFinding(bytes, rest === "" || isLineEnd(rest));
  }

  /** Takes every content of the form that is gob. */
  #inForm(form: Form, bytes: Buffer, depth: Depth): Outcome {
    let contents: Iterable<Content>;
    try {
      contents = form(bytes, this.#allowance);
    } catch (error) {
      if (error instanceof RpcError) return error;
      throw error;
    }
    const findings: Finding[] = [];
    const others: string[] = [];
    let reason: Error | undefined;
    for (const content of contents) {
      const outcome = this.#inContent(content, depth);
      if (isFinding(outcome)) findings.push(outcome);
      else {
        reason ??= outcome;
        others.push(outcome ? `${content.name} (${outcome.message})` : content.name);
      }
      if (findings.length === 0 && others.length > MOST_COLUMNS) break;
    }
    if (findings.length === 0) return reason;
    const all = merged(findings);
    return { ...all, passedOver: [...all.passedOver, ...others] };
  }

  /** Once a piece has turned out to be gob, all that follow must be. One that is not is kept, to fail in its turn. */
  #inContent({ name, pieces, mayHaveHeading, caveat, whyNotGob }: Content, depth: Depth): Outcome {
    const findings: Finding[] = [];
    const headings: string[] = [];
    for (const [index, given] of pieces.entries()) {
      const piece = bytesOf(given);
      const outcome = this.inBytes(piece, depth);
      if (index === 0 && mayHaveHeading && !outcome && piece.length <= LONGEST_HEADING) {
        headings.push(`the heading ${JSON.stringify(piece.toString())}`);
        continue;
      }
      if (outcome instanceof Error) return outcome;
      if (!outcome && findings.length === 0) return whyNotGob;
      findings.push(outcome ?? { ...rawFinding(piece, false), routes: [] });
      if (!findings[findings.length - 1].isWhole) break;
    }
    if (findings.length === 0) return undefined;
    const all = merged(findings);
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
export function unwrap(bytes: Buffer, limit: number): Finding | undefined {
  const outcome = new Search(limit).inBytes(bytes, { layers: 0, isPart: false });
  if (outcome instanceof Error) throw outcome;
  return outcome;
}
