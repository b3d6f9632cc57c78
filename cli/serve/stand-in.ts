import {
  type Context,
  canonical,
  didYouMean,
  type GoType,
  Results,
  type Server,
  withOmittedFields,
  withoutZeroFields,
} from "../../lib/internal.ts";
import { holdsRedacted, isRedacted } from "../../lib/schema/recording/format.ts";
import { MethodTypes } from "../../lib/schema/recording/method-types.ts";
import { isOfNoMethod, readRecording } from "../../lib/schema/recording/read-recording.ts";
import type { RecordedCall } from "../../lib/schema/recording/reader.ts";
import { declare, TypedReply } from "../../lib/server/method.ts";
import { brief, differences, matches } from "../differences.ts";
import { usageError } from "../exit-code.ts";
import { isObject } from "../input/path.ts";
import { note } from "../output/messages.ts";
import { comparable, keyOf } from "../recording/comparable.ts";
import { FieldPaths } from "../recording/field-paths.ts";
import { addressFor } from "../recording/recorded-address.ts";

/** The recorded calls that have one method and one argument, and how many of them have been answered. */
interface Turns {
  args: unknown;
  calls: RecordedCall[];
  taken: number;
}

interface RecordedMethod {
  /** One of its calls: the last that succeeded, if any did. */
  sample: RecordedCall;
  types: MethodTypes;
  byArgument: Map<string, Turns>;
  /** Those with a redacted part, which matches anything. */
  redacted: Turns[];
}

const MAX_DIFFERENCES_SHOWN = 3;
/** A miss must not keep the other callers waiting, however long the recording. */
const MAX_CANDIDATES = 10_000;

/** Leaves out what was redacted, so that the client reads a zero value there. */
function withoutRedacted(value: unknown): unknown {
  if (isRedacted(value)) return null;
  if (Array.isArray(value)) return value.map(withoutRedacted);
  if (!isObject(value)) return value;
  const kept = Object.entries(value).filter(([, item]) => !isRedacted(item));
  return Object.fromEntries(kept.map(([key, item]) => [key, withoutRedacted(item)]));
}

/** Hides the parts of `value` that are hidden in `model`. Any element of a list stands for all. */
function redactedLike(model: unknown, value: unknown): unknown {
  if (isRedacted(model)) return model;
  if (Array.isArray(model) && Array.isArray(value))
    return value.map((item) => model.reduce((rest, each) => redactedLike(each, rest), item));
  if (!isObject(model) || !isObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, redactedLike(model[key], item)]),
  );
}

function readable(args: unknown, type: GoType | undefined): unknown {
  return comparable(type ? withOmittedFields(args, type) : args);
}

const argsOf = (call: RecordedCall) => readable(call.args, call.argsType?.type);

/** Plays the server of a recording. */
export class StandIn {
  readonly #path: string;
  readonly #ignored: FieldPaths;
  readonly #methods = new Map<string, RecordedMethod>();
  #protocol = "";

  static async open(path: string, ignore: string[] | undefined): Promise<StandIn> {
    const standIn = new StandIn(path, new FieldPaths(ignore));
    let hasRedactedResult = false;
    const { protocol, cutAt } = await readRecording(path, (call) => {
      if (call.from === "server" || call.argsUnreadable !== undefined) return;
      hasRedactedResult ||= holdsRedacted(call.result);
      standIn.#add(call);
    });
    if (cutAt) note(`${path} is cut short in line ${cutAt}, which was left out`);
    if (hasRedactedResult) note(`${path} has replies with redacted parts, which are sent as zero values`);
    if (standIn.#methods.size === 0) throw usageError(`the recording ${path} holds no calls`);
    for (const unused of standIn.#ignored.unmatched) note(`--ignore ${unused} matches no recorded argument`);
    standIn.#protocol = protocol;
    return standIn;
  }

  private constructor(path: string, ignored: FieldPaths) {
    this.#path = path;
    this.#ignored = ignored;
  }

  addressFor(address: string): string {
    return addressFor(address, this.#protocol, this.#path);
  }

  /** The server must decode verbatim, as the proxy did. */
  registerOn(server: Server): void {
    const answer = (args: unknown, context: Context) => this.#answer(args, context);
    for (const {
      sample,
      types: { args, reply },
    } of this.#methods.values()) {
      // The catch-all gives its recorded refusal, and it stays out of the list of methods.
      if (isOfNoMethod(sample)) continue;
      server.register(sample.method, declare({ args, reply, raw: true, uncheckedArgs: true }, answer));
    }
    server.catchAll(declare({ raw: true, uncheckedArgs: true }, answer) as typeof answer);
  }

  #add(call: RecordedCall): void {
    const name = canonical(call.method);
    const method: RecordedMethod = this.#methods.get(name) ?? {
      sample: call,
      types: new MethodTypes(),
      byArgument: new Map(),
      redacted: [],
    };
    this.#methods.set(name, method);
    if (call.error === undefined) method.sample = call;
    method.types.add(call);
    // A path to a field that was zero is no mistake.
    if (this.#ignored.unmatched.length > 0) this.#ignored.hide(argsOf(call), "args");
    const args = this.#matchable(call.args, call.argsType?.type);
    const key = keyOf(args);
    const known = method.byArgument.get(key);
    if (known) return void known.calls.push(call);
    const turns = { args, calls: [call], taken: 0 };
    method.byArgument.set(key, turns);
    if (holdsRedacted(call.args)) method.redacted.push(turns);
  }

  /** Without its zero fields, an argument is the same whichever version of its struct a client has. */
  #matchable(args: unknown, type: GoType | undefined): unknown {
    return this.#ignored.hide(comparable(type ? withoutZeroFields(args, type) : args), "args");
  }

  #answer(given: unknown, context: Context): TypedReply {
    const method = this.#methods.get(canonical(context.method));
    if (!method) throw new Error(this.#missingMethod(context.method));
    const args = this.#matchable(given, method.types.args);
    const turns =
      method.byArgument.get(keyOf(args)) ?? method.redacted.find((each) => matches(each.args, args, true));
    if (!turns) throw new Error(this.#missingArgument(method, given));
    // The last answer stands once all have been given, since a client may poll more often than it did.
    const call = turns.calls[Math.min(turns.taken++, turns.calls.length - 1)];
    Object.assign(context.replyMetadata, withoutRedacted(call.replyMetadata));
    return this.#replyTo(call);
  }

  #replyTo(call: RecordedCall): TypedReply {
    const place = `the call in line ${call.line} of ${this.#path}`;
    if (call.unanswered) throw new Error(`${place} has no recorded answer`);
    if (call.continues) throw new Error(`${place} opened a stream, which is not recorded`);
    if (call.resultUnreadable !== undefined) throw new Error(`the reply to ${place} could not be decoded`);
    if (call.error !== undefined)
      throw Object.assign(new Error(call.error), { code: call.errorCode, data: call.errorData });
    const result = call.encodedResult ?? withoutRedacted(call.result);
    const isSeveral = call.severalResults && Array.isArray(result);
    return new TypedReply(isSeveral ? Results.from(result) : result, call.resultType?.type);
  }

  #missingMethod(name: string): string {
    const names = [...this.#methods.values()].map(({ sample }) => sample.method);
    const hint = didYouMean(name, names);
    const nearest = this.#methods.get(canonical(names.find((each) => hint?.includes(each)) ?? names[0]));
    const { sample } = nearest as RecordedMethod;
    const example = `line ${sample.line}: ${sample.method} ${brief(argsOf(sample))}`;
    return `${this.#path} has no call to ${name}; ${hint ? "the nearest" : "one that it has"} is in ${example}`;
  }

  #missingArgument({ sample, types, byArgument, redacted }: RecordedMethod, given: unknown): string {
    // The error is logged, and must not show what the recording hides.
    const args = redacted.reduce((rest, each) => redactedLike(each.args, rest), readable(given, types.args));
    const actual = this.#ignored.hide(args, "args");
    const candidates = [...byArgument.values()].slice(0, MAX_CANDIDATES).map(({ calls: [call] }) => {
      const expected = this.#ignored.hide(argsOf(call), "args");
      return { call, found: [...differences(expected, actual, true, ["args"])] };
    });
    const { call, found } = candidates.reduce((best, each) =>
      each.found.length < best.found.length ? each : best,
    );
    const nearest = `the nearest is in line ${call.line}: ${brief(argsOf(call))}`;
    const why = found.slice(0, MAX_DIFFERENCES_SHOWN).join("; ");
    return `${this.#path} has no call to ${sample.method} with ${brief(args)}; ${nearest} (${why})`;
  }
}
