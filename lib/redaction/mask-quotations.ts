export const MASK = "***";

/** A shorter text would be found inside ordinary words. */
const SHORTEST = 4;
/** A run of this length is hidden even alone, since a server may cut or wrap what it quotes. */
const RUN = 8;

/** Where each run of one length stands in a text. */
function indexRuns(text: string, length: number): Map<string, number[]> {
  const starts = new Map<string, number[]>();
  for (let at = 0; at + length <= text.length; at++) {
    const run = text.slice(at, at + length);
    if (starts.get(run)?.push(at) === undefined) starts.set(run, [at]);
  }
  return starts;
}

/** The texts with a mask in place of every piece of a quotation. It takes linear time, however many there are. */
export function maskQuotations(texts: string[], quotations: Iterable<string>): string[] {
  const all = texts.join("");
  const isSecret = new Uint8Array(all.length);
  const indexes = new Map<number, Map<string, number[]>>();
  for (const quotation of quotations) {
    if (quotation.length < SHORTEST) continue;
    const length = Math.min(quotation.length, RUN);
    const index = indexes.get(length) ?? indexRuns(all, length);
    indexes.set(length, index);
    for (let at = 0; at + length <= quotation.length; at++) {
      const run = quotation.slice(at, at + length);
      for (const start of index.get(run) ?? []) isSecret.fill(1, start, start + length);
      index.delete(run);
    }
  }
  let offset = 0;
  return texts.map((text) => {
    const marks = isSecret.subarray(offset, offset + text.length);
    offset += text.length;
    if (!marks.includes(1)) return text;
    const shown = (char: string, at: number) => (!marks[at] ? char : marks[at - 1] ? "" : MASK);
    return text.split("").map(shown).join("").toWellFormed();
  });
}
