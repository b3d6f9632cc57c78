import { RpcError } from "../../base/error.ts";
import { UNREADABLE } from "../../codec/gob/compile-encoder.ts";
import type { Probe } from "../../protocol/protocol.ts";
import { asList, isRecord } from "../../value/data/shapes.ts";
import { EMPTY_STRUCT, type GoType, isExportedName } from "../../value/type/types.ts";
import { type Answer, readAnswer } from "./answers.ts";
import { buildProbe, MISFIT, type Preset, type Slot, type TestNumber } from "./build-probe.ts";
import { columnsOf, informative, itemsOf } from "./samples.ts";
import { spellingsOf } from "./spellings.ts";

const MAX_GUESSES_PER_ROUND = 256;
const MAX_GUESSED_FIELDS = 64;
const GUESS_DEPTH = 3;

/** What a server has answered about one method, and what is to be asked in the next round trip. */
export class Questions {
  readonly #answers = new Map<string, Answer>();
  readonly #needed = new Map<string, Probe>();
  readonly #guessed = new Map<string, Probe>();
  readonly #presetsOf: (holder: GoType) => Preset[];
  /** How often `ask` has had no answer. */
  misses = 0;

  constructor(presetsOf: (holder: GoType) => Preset[]) {
    this.#presetsOf = presetsOf;
  }

  /** The answer if it is known; otherwise the question joins the next round. */
  ask(slot: Slot, offered: GoType, number?: TestNumber): Answer | undefined {
    const answer = this.#lookUp(this.#needed, slot, offered, number);
    if (!answer) this.misses++;
    return answer;
  }

  /**
   * Adds what will probably be asked next, supposing that objects are structs and arrays are slices.
   * A wrong guess only wastes a probe: its answer is never looked up.
   */
  guessAhead(slot: Slot, allValues: unknown[], depth = GUESS_DEPTH): void {
    let values = informative(allValues);
    const holder: GoType = { ...EMPTY_STRUCT };
    let container: GoType = holder;
    for (; asList(values[0]); values = informative(itemsOf(values)))
      container = { kind: "slice", elem: container };
    const columns = columnsOf(values);
    if (!isRecord(values[0]) || this.#guessed.size > MAX_GUESSES_PER_ROUND) return;
    if (slot || container !== holder) this.#lookUp(this.#guessed, slot, container);
    if (depth === 0 || columns.size > MAX_GUESSED_FIELDS) return;
    const fields = [...columns].map(([key, column]) => {
      const slots = (isExportedName(key) ? [key] : spellingsOf(key)).map((name) => ({
        parent: slot,
        container,
        holder,
        name,
      }));
      for (const field of slots) this.#lookUp(this.#guessed, field, MISFIT);
      return { likeliest: slots[0], column };
    });
    for (const { likeliest, column } of fields) if (likeliest) this.guessAhead(likeliest, column, depth - 1);
  }

  /** Sends the round's questions. Resolves to how many there were. */
  async send(sendProbes: (probes: Probe[]) => Promise<string[]>): Promise<number> {
    const round = this.#needed.size === 0 ? [] : [...new Map([...this.#needed, ...this.#guessed])];
    this.#needed.clear();
    this.#guessed.clear();
    if (round.length === 0) return 0;
    const answers = (await sendProbes(round.map(([, probe]) => probe))).map(readAnswer);
    // Not remembered: the method may be there next time.
    if (answers[0].kind === "no method")
      throw new RpcError("remote", answers[0].text, { reason: answers[0].reason });
    for (const [index, [key]] of round.entries()) this.#answers.set(key, answers[index]);
    return round.length;
  }

  #lookUp(round: Map<string, Probe>, slot: Slot, offered: GoType, number?: TestNumber): Answer | undefined {
    const probe = buildProbe(slot, offered, number);
    const answer = this.#answers.get(probe.key);
    if (answer) return answer;
    const hasValue = probe.value !== UNREADABLE;
    round.set(probe.key, hasValue ? buildProbe(slot, offered, number, this.#presetsOf) : probe);
    return undefined;
  }
}
