import { didYouMean } from "../../value/conform/suggest.ts";
import { buildProbe, type FieldSlot, MISFIT } from "./build-probe.ts";
import { commonFields } from "./common-fields.ts";
import { fieldNames } from "./field-names.ts";
import { findEmbedders } from "./find-embedders.ts";
import { nearNames } from "./near-names.ts";
import { type Search, type SendProbes, sweep } from "./sweep.ts";

/** A sweep sends about 300 kB for each struct. */
const MAX_SWEPT_STRUCTS = 24;
const MAX_REMEMBERED_HINTS = 256;

/** Runs `work` on a connection of its own; undefined if the server gives none. */
export type Aside = <T>(work: (sendProbes: SendProbes) => Promise<T>) => Promise<T | undefined>;

const keyOf = (slot: FieldSlot) => buildProbe(slot, MISFIT).key;

/** Only a value leads into an interface. */
function needsValue(slot: FieldSlot): boolean {
  return slot.holder.kind === "interface" || (slot.parent !== undefined && needsValue(slot.parent));
}

/** Finds the fields of one method's structs that nobody has named. */
export class FieldFinder {
  readonly #found = new Map<string, string[]>();
  readonly #toSweep = new Map<string, Search>();
  readonly #hints = new Map<string, string | undefined>();
  #swept = 0;
  #canSweep = true;

  /** Begins a description. Each has its own allowance of sweeps, and its own try at a connection. */
  begin(): void {
    this.#swept = 0;
    this.#canSweep = true;
  }

  /** The names worth asking about in the struct that holds `slot`. There are none until `search` has swept it. */
  namesBeside(slot: FieldSlot): string[] {
    const key = keyOf(slot);
    const found = this.#found.get(key);
    if (found || this.#toSweep.has(key)) return found ?? [];
    if (!this.#canSweep || this.#swept >= MAX_SWEPT_STRUCTS || needsValue(slot)) return commonFields();
    this.#swept++;
    this.#toSweep.set(key, { slot, names: fieldNames() });
    return [];
  }

  /** Sweeps the structs that `namesBeside` has met. Resolves to whether there were any. */
  async search(onSecondConnection: Aside): Promise<boolean> {
    const waiting = [...this.#toSweep];
    this.#toSweep.clear();
    if (waiting.length === 0) return false;
    const searches = waiting.map(([, search]) => search);
    const results = await onSecondConnection((sendProbes) => sweep(searches, sendProbes));
    this.#canSweep = results !== undefined;
    if (results) for (const [index, [key]] of waiting.entries()) this.#found.set(key, results[index]);
    return true;
  }

  /** "did you mean", for a slot whose name the server does not have. */
  async hintFor(slot: FieldSlot, onSecondConnection: Aside): Promise<string | undefined> {
    if (needsValue(slot)) return undefined;
    const key = keyOf(slot);
    if (this.#hints.size > MAX_REMEMBERED_HINTS) this.#hints.clear();
    if (!this.#hints.has(key))
      this.#hints.set(key, await onSecondConnection((sendProbes) => this.#suggest(slot, sendProbes)));
    return this.#hints.get(key);
  }

  async #suggest(slot: FieldSlot, sendProbes: SendProbes): Promise<string | undefined> {
    const [near] = await sweep([{ slot, names: nearNames(slot.name) }], sendProbes);
    const hint = didYouMean(slot.name, near);
    const name = near.find((each) => didYouMean(slot.name, [each]) === hint);
    if (!hint || !name) return undefined;
    // Whoever follows the hint to a field that is promoted from a pointer ends the server.
    const siblings = await this.#sweepBeside(slot, sendProbes);
    const embedders = await findEmbedders({ ...slot, name }, siblings, sendProbes);
    if (embedders.length === 0) return hint;
    const paths = embedders.map((embedder) => `${embedder}.${name}`).join(" or ");
    return `did you mean ${paths}? ${name} alone may be promoted from that pointer, on which Go would panic`;
  }

  async #sweepBeside(slot: FieldSlot, sendProbes: SendProbes): Promise<string[]> {
    const key = keyOf({ ...slot, name: "" });
    const names = this.#found.get(key) ?? (await sweep([{ slot, names: fieldNames() }], sendProbes))[0];
    this.#found.set(key, names);
    return names;
  }
}
