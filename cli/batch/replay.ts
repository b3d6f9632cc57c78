import { withOmittedFieldsIfFew } from "../../lib/codec/gob/sparse-values.ts";
import { type Client, type ClientOptions, counted } from "../../lib/internal.ts";
import { hiddenParts } from "../../lib/schema/recording/marks.ts";
import { type RecordedCall, type RecordedGap, RecordingReader } from "../../lib/schema/recording/reader.ts";
import { TypesByMethod } from "../../lib/schema/types-by-method.ts";
import { comparable, withSortedMaps } from "../../lib/value/match/comparable.ts";
import { differencesBetween } from "../../lib/value/match/compile.ts";
import type { PathSet } from "../../lib/value/path/path-set.ts";
import { connectTo } from "../connect.ts";
import { ExpectationError, usageError } from "../exit-code.ts";
import type { Expectation } from "../expectation.ts";
import type { Line } from "../input/text.ts";
import { addressFor } from "../recording/recorded-address.ts";
import { FieldCheck } from "./field-check.ts";
import type { Job } from "./job.ts";

interface Setting {
  /** Undefined for the demo. */
  address: string | undefined;
  options: ClientOptions;
  ignored: PathSet;
}

const MAX_LINES_NAMED = 10;
const MAX_FIELDS_NAMED = 10;

/** Why a call is passed over: it has nothing to send, or nothing to check. */
function whySkipped(call: RecordedCall): string | undefined {
  if (call.from === "server") return "the server made the call";
  if (call.argsUnreadable !== undefined) return "its argument could not be decoded";
  if (call.unanswered) return "it was never answered";
  if (call.resultUnreadable !== undefined) return "its reply could not be decoded";
  return call.continues ? "it opened a stream" : undefined;
}

/** A call that would not be the recorded one fails its line, so that a run cannot pass without it. */
function refusalOf(call: RecordedCall): Error | undefined {
  if (call.isRedacted && hiddenParts([call.args, call.metadata]).length > 0)
    return usageError(
      "part of the call was redacted",
      'put a value in place of {"$redacted":true} in the file',
    );
  return call.severalArgs
    ? usageError("the call had several parameters, and only one can be sent")
    : undefined;
}

/** Calls that are not in the file fail the run, since the ones after them may depend on them. */
function jobForGap({ gap, connection }: RecordedGap): Job {
  const problem = `calls are missing here, from connection ${connection}: ${gap}; to replay without them, delete this line`;
  return { method: "", args: undefined, refusal: async () => new ExpectationError(problem) };
}

/** Turns the lines of a recording into calls that send what was sent, and expect what was answered. */
export class Replay {
  readonly #reader: RecordingReader;
  readonly #source: string;
  readonly #setting: Setting;
  readonly #types: TypesByMethod;
  readonly #fieldCheck: FieldCheck;
  /** By codec. */
  readonly #clients = new Map<string | undefined, Client>();
  readonly #skipped = new Map<string, { count: number; lines: number[] }>();

  constructor(firstLine: string, source: string, setting: Setting) {
    this.#reader = new RecordingReader(firstLine, source);
    this.#source = source;
    const { protocol } = this.#reader.header;
    const address = setting.address === undefined ? undefined : addressFor(setting.address, protocol, source);
    this.#setting = { ...setting, address };
    this.#types = TypesByMethod.of(setting.options.schema);
    this.#fieldCheck = new FieldCheck(protocol, this.#types, setting.options.probe !== false);
  }

  /** How many calls were passed over. */
  get skipped(): number {
    return [...this.#skipped.values()].reduce((sum, { count }) => sum + count, 0);
  }

  get pending(): number {
    return [...this.#clients.values()].reduce((sum, client) => sum + client.pending, 0);
  }

  /** Undefined for a line with no call to make. Fails with a usage error if the recording is damaged. */
  jobOf(line: Line, number: number): Job | undefined {
    const call = this.#reader.read(line, number);
    if (!call) return undefined;
    if ("gap" in call) return jobForGap(call);
    const reason = whySkipped(call);
    if (reason) return void this.#skip(reason, number);
    const { method, args, argsType, resultType, oneway, metadata } = call;
    const show = (reply: unknown) => (resultType ? withOmittedFieldsIfFew(reply, resultType.type) : reply);
    return {
      method,
      args: call.encodedArgs ?? args,
      options: { type: argsType?.type, raw: true, oneway, metadata },
      expectation: this.#expectationOf(call, show),
      client: this.#clientFor(call.codec),
      refusal: async () => refusalOf(call) ?? (await this.#lossIn(call)),
      show,
    };
  }

  /** What the reader of the results should also know. */
  remarks(): string[] {
    const remarks = [...this.#skipped].map(([reason, { count, lines }]) => {
      const more = count > lines.length ? ` and ${count - lines.length} more` : "";
      return `line ${lines.join(", ")}${more} was not replayed: ${reason}`;
    });
    if (this.skipped > 0) remarks.push(`${counted(this.skipped, "recorded call")} could not be replayed`);
    const { cutAt } = this.#reader;
    return cutAt
      ? [...remarks, `${this.#source} is cut short in line ${cutAt}, which was left out`]
      : remarks;
  }

  async close(): Promise<void> {
    await Promise.all([...this.#clients.values()].map((client) => client.close()));
  }

  #expectationOf(call: RecordedCall, show: (reply: unknown) => unknown): Expectation {
    const { ignored } = this.#setting;
    const { error, errorCode: code, httpStatus } = call;
    if (call.oneway) return undefined;
    if (error !== undefined)
      return ignored.names("error") ? { error: "", code } : { error, code, whole: httpStatus === undefined };
    const type = (call.severalResults ? undefined : this.#types.reply(call.method)) ?? call.resultType?.type;
    const prepare = (reply: unknown) =>
      ignored.hide({ value: withSortedMaps(comparable(reply)), type }, "result");
    const differences = (reply: unknown) => {
      const sent = [call.result, reply];
      const filled = sent.map(show);
      // Both are compared in one form, and one that is too sparse stays as it was sent.
      const [recorded, value] = (filled.some((each, at) => each === sent[at]) ? sent : filled).map(prepare);
      return differencesBetween(recorded, { value, type });
    };
    return { differences };
  }

  /** A reply may well be the recorded one although the server has dropped a part of the argument. */
  async #lossIn(call: RecordedCall): Promise<Error | undefined> {
    if (this.#setting.options.allowUnknownFields) return undefined;
    const dropped = await this.#fieldCheck.droppedBy(this.#clientFor(call.codec), call);
    if (dropped.length === 0) return undefined;
    const named =
      dropped.slice(0, MAX_FIELDS_NAMED).join(", ") + (dropped.length > MAX_FIELDS_NAMED ? " and more" : "");
    return new ExpectationError(
      `the server would drop ${named} from the argument, so the call was not made; --allow-unknown-fields makes it all the same`,
    );
  }

  /** A schema would respell arguments and replies, and the recording has both as they were on the wire. */
  #clientFor(codec: string | undefined): Client {
    const { address, options } = this.#setting;
    const client =
      this.#clients.get(codec) ??
      connectTo(address, { ...options, schema: undefined, verbatim: true, codec: codec ?? options.codec });
    this.#clients.set(codec, client);
    return client;
  }

  #skip(reason: string, line: number): void {
    const skipped = this.#skipped.get(reason) ?? { count: 0, lines: [] };
    if (skipped.count++ < MAX_LINES_NAMED) skipped.lines.push(line);
    this.#skipped.set(reason, skipped);
  }
}
