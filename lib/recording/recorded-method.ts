import { withoutZeroFields } from "../codec/gob/omitted-fields.ts";
import { withOmittedFieldsIfFew } from "../codec/gob/sparse-values.ts";
import type { SecretFields } from "../redaction/secret-fields.ts";
import { brief } from "../value/match/check.ts";
import { comparable, fingerprint, withSortedMaps } from "../value/match/comparable.ts";
import { differencesBetween } from "../value/match/compile.ts";
import { keysTo, type Part, type PartType } from "../value/path/part.ts";
import type { PathSet } from "../value/path/path-set.ts";
import { Places } from "../value/path/places.ts";
import type { GoType } from "../value/type/types.ts";
import { hiddenParts } from "./marks.ts";
import { MethodTypes } from "./method-types.ts";
import type { RecordedCall } from "./reader.ts";

/** The recorded calls that have one argument, and how many of them have been answered. */
interface CallGroup {
  args: unknown;
  /** How many parts of the argument are redacted. */
  marks: number;
  calls: RecordedCall[];
  taken: number;
}

const MAX_DIFFERENCES_SHOWN = 3;
/** A miss must not keep the other callers waiting, however long the recording. */
const MAX_CANDIDATES = 10_000;

function readable(args: unknown, type: GoType | undefined): unknown {
  return withSortedMaps(comparable(type ? withOmittedFieldsIfFew(args, type) : args));
}

const argsOf = (call: RecordedCall) => readable(call.args, call.argsType?.type);

/** The recorded calls of one method, by their arguments. */
export class RecordedMethod {
  /** One of its calls: the last that succeeded, if any did. */
  sample: RecordedCall;
  readonly types = new MethodTypes();
  readonly #declared: PartType;
  readonly #ignored: PathSet;
  readonly #byArgument = new Map<string, CallGroup>();
  /** Every place that is redacted in any argument. */
  readonly #redacted = new Places();
  /** The calls by their argument without the redacted places, so that a lookup compares only a few. */
  #alike: Map<string, CallGroup[]> | undefined;

  constructor(first: RecordedCall, declared: PartType, ignored: PathSet) {
    this.sample = first;
    this.#declared = declared;
    this.#ignored = ignored;
  }

  get example(): string {
    return `line ${this.sample.line}: ${this.sample.method} ${brief(argsOf(this.sample))}`;
  }

  add(call: RecordedCall): this {
    if (call.error === undefined) this.sample = call;
    this.types.add(call);
    const wire = call.argsType?.type;
    // The zero fields are filled in first, so that an --ignore path to one of them counts as matched.
    if (this.#ignored.unmatched.length > 0) this.#ignored.find(this.#typed(argsOf(call), wire), "args");
    const args = this.#matchable(call.args, wire);
    const hidden = call.isRedacted ? hiddenParts(args) : [];
    for (const part of hidden) this.#redacted.add(keysTo(part));
    const key = fingerprint(args);
    const group = this.#byArgument.get(key) ?? { args, marks: hidden.length, calls: [], taken: 0 };
    group.calls.push(call);
    this.#byArgument.set(key, group);
    return this;
  }

  /** The next recorded call with this argument. The last one repeats, since a client may poll more often. */
  take(given: unknown): RecordedCall | undefined {
    const args = this.#matchable(given, this.types.args);
    const matches = (each: CallGroup) => {
      const [difference] = differencesBetween(each.args, this.#typed(args, this.types.args));
      return difference === undefined;
    };
    const group = this.#byArgument.get(fingerprint(args)) ?? this.#groupsLike(args).find(matches);
    return group?.calls[Math.min(group.taken++, group.calls.length - 1)];
  }

  /** Names the recorded call that is nearest to one that matched none. */
  explainMiss(given: unknown, secrets: SecretFields): string {
    const wire = this.types.args;
    const whole = this.#typed(readable(given, wire), wire);
    const args = secrets.hide(whole.value, whole, "args", []);
    const shown = (value: unknown) => this.#ignored.hide(this.#typed(value, wire), "args");
    const actual = this.#typed(shown(args), wire);
    const candidates = [...this.#byArgument.values()].slice(0, MAX_CANDIDATES).map(({ calls: [call] }) => ({
      call,
      found: [...differencesBetween(shown(argsOf(call)), actual, ["args"])],
    }));
    const { call, found } = candidates.reduce((best, each) =>
      each.found.length < best.found.length ? each : best,
    );
    const nearest = `the nearest is in line ${call.line}: ${brief(argsOf(call))}`;
    const why = found.slice(0, MAX_DIFFERENCES_SHOWN).join("; ") || "a redacted part differs";
    return `no call to ${this.sample.method} with ${brief(args)}; ${nearest} (${why})`;
  }

  #typed(value: unknown, wire: GoType | undefined): Part {
    return { value, type: this.#declared ?? wire };
  }

  /** Without its zero fields, an argument is the same whichever version of its struct a client has. */
  #matchable(args: unknown, wire: GoType | undefined): unknown {
    const value = withSortedMaps(comparable(wire ? withoutZeroFields(args, wire) : args));
    return Places.of(this.#ignored.find(this.#typed(value, wire), "args")).remove(value);
  }

  /** Those with the fewest redacted parts come first, since they match more closely. */
  #groupsLike(args: unknown): CallGroup[] {
    const keyOf = (value: unknown) => fingerprint(this.#redacted.remove(value), true);
    if (!this.#alike) {
      this.#alike = new Map();
      for (const group of [...this.#byArgument.values()].sort((a, b) => a.marks - b.marks)) {
        const key = keyOf(group.args);
        if (this.#alike.get(key)?.push(group) === undefined) this.#alike.set(key, [group]);
      }
    }
    return this.#alike.get(keyOf(args)) ?? [];
  }
}
