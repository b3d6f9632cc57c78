import { asBuffer } from "../value/data/bytes.ts";
import { type Budget, COST } from "./budget.ts";

const [QUOTE, BACKSLASH, COLON, COMMA, DOT] = [...'"\\:,.'].map((char) => char.charCodeAt(0));
const [OPEN_BRACE, CLOSE_BRACE, OPEN_BRACKET] = [..."{}["].map((char) => char.charCodeAt(0));
const [ZERO, NINE, LOWER_E, UPPER_E] = [..."09eE"].map((char) => char.charCodeAt(0));
/** The engines' parsers take more for a string than ours do. */
const STRING_COST = COST.string * 2;
const SAFE_DIGITS = 15;
/** No JSON costs more words than this for each of its bytes. */
const WORST_COST_PER_BYTE = 20;

function endOfString(bytes: Uint8Array, opening: number): number {
  let at = opening + 1;
  while (at < bytes.length && bytes[at] !== QUOTE) at += bytes[at] === BACKSLASH ? 2 : 1;
  return at;
}

/**
 * Fails with a protocol error if the values in `source` would take more than the budget. The engine's parser
 * cannot be stopped halfway, so they are counted first. `wrapsNumbers` says that fractions are kept as written.
 */
export function chargeForJson(source: Uint8Array, budget: Budget, wrapsNumbers: boolean): void {
  if (budget.affords(source.length * WORST_COST_PER_BYTE)) return;
  const bytes = asBuffer(source);
  const openObjects: string[][] = [];
  const lastString = { start: 0, end: 0 };
  let digits = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    const startsFraction = digits > 0 && (byte === DOT || byte === LOWER_E || byte === UPPER_E);
    digits = byte >= ZERO && byte <= NINE ? digits + 1 : 0;
    if (digits === SAFE_DIGITS + 1) budget.spend(COST.wrapper);
    else if (startsFraction) budget.spend(wrapsNumbers ? COST.wrapper : COST.float);
    else if (byte === COMMA) budget.spend(COST.item);
    else if (byte === OPEN_BRACKET) budget.spend(COST.list + COST.firstItem);
    else if (byte === OPEN_BRACE) {
      budget.spend(COST.object + COST.item);
      openObjects.push([]);
    } else if (byte === CLOSE_BRACE) budget.spendOnKeys(openObjects.pop() ?? []);
    else if (byte === QUOTE) {
      budget.spend(STRING_COST);
      lastString.start = at + 1;
      lastString.end = at = endOfString(bytes, at);
    } else if (byte === COLON) {
      // That string was a key, and its comma was not a list's: it is paid for when its object ends.
      budget.spend(-STRING_COST - COST.item);
      const count = openObjects.at(-1)?.push(bytes.toString("latin1", lastString.start, lastString.end));
      budget.require((count ?? 0) * COST.hashedKey);
    }
  }
}
