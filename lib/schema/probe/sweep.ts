import type { Probe } from "../../protocol/protocol.ts";
import { fieldNamedIn } from "./answers.ts";
import { buildProbe, type FieldSlot, MISFIT } from "./build-probe.ts";

/** A refusal names one field, so a list is cut fine enough that few fields share a probe. */
const NAMES_PER_PROBE = 200;
/** What follows a name that was found is cut again, since it may hold several more. */
const PARTS_AFTER_A_HIT = 8;

/** Gives the server's refusal of each probe. */
export type SendProbes = (probes: Probe[]) => Promise<string[]>;

/** Which of `names` a struct has. `slot` is that of any field in it. */
export interface Search {
  slot: FieldSlot;
  names: string[];
}

/** Puts neighbouring names in different batches, because those of one struct often stand close together in a sorted list. */
function interleave(names: string[], count: number): string[][] {
  const batches = Array.from({ length: Math.min(count, names.length) }, (): string[] => []);
  for (const [index, name] of names.entries()) batches[index % batches.length].push(name);
  return batches;
}

/**
 * The names that each search finds. A probe offers many, each with a type that fits nothing, and Go's refusal
 * quotes the first that exists. No probe carries a value.
 */
export async function sweep(searches: Search[], sendProbes: SendProbes): Promise<string[][]> {
  const results = searches.map((): string[] => []);
  let offers = searches.flatMap(({ slot, names }, index) =>
    interleave(names, Math.ceil(names.length / NAMES_PER_PROBE)).map((batch) => ({
      slot,
      batch,
      found: results[index],
    })),
  );
  while (offers.length > 0) {
    const answers = await sendProbes(
      offers.map(({ slot, batch: [name, ...others] }) => buildProbe({ ...slot, name, others }, MISFIT)),
    );
    offers = offers.flatMap((offer, index) => {
      const hit = offer.batch.indexOf(fieldNamedIn(answers[index]) ?? "");
      if (hit < 0) return [];
      offer.found.push(offer.batch[hit]);
      return interleave(offer.batch.slice(hit + 1), PARTS_AFTER_A_HIT).map((batch) => ({ ...offer, batch }));
    });
  }
  return results.map((found) => found.sort());
}
