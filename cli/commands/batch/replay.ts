import type { Line } from "../../../lib/codec/text.ts";
import type { Client, ClientOptions } from "../../../lib/mod.ts";
import { FieldCheck } from "../../../lib/recording/field-check.ts";
import { type RecordedCall, type RecordedGap, RecordingReader } from "../../../lib/recording/reader.ts";
import {
  differencesFromRecorded,
  readableReply,
  refusalOf,
  sendingOf,
  whySkipped,
} from "../../../lib/recording/replay.ts";
import { ReplaySecrets } from "../../../lib/recording/replay-secrets.ts";
import { TypesByMethod } from "../../../lib/schema/types-by-method.ts";
import { counted, listFirst } from "../../../lib/value/data/counted.ts";
import type { PathSet } from "../../../lib/value/path/path-set.ts";
import { ExpectationError, markAsSent } from "../../output/exit-code.ts";
import { note } from "../../output/messages.ts";
import type { Expectation } from "../../script/expectation.ts";
import { type Callee, failedWith, type Outcome, runCall } from "../../script/run-call.ts";
import { connectTo } from "../../target/connect.ts";
import { addressFor } from "../../target/recorded-address.ts";

interface ReplaySettings {
  /** Undefined for the demo. */
  address: string | undefined;
  options: ClientOptions;
  ignored: PathSet;
}

interface ReplayedCall {
  method?: string;
  run(): Promise<Outcome>;
}

const MAX_LINES_NAMED = 10;
const MAX_FIELDS_NAMED = 10;

/** Calls that are not in the file fail the run, since the ones after them may depend on them. */
function gapError({ gap, connection }: RecordedGap): Error {
  return new ExpectationError(
    `calls are missing here, from connection ${connection}: ${gap}; to replay without them, delete this line`,
  );
}

/** Turns the lines of a recording into calls that send what was sent, and expect what was answered. */
export class Replay {
  /** A line could not be read. Those after it may need its types or its effect. */
  isDamaged = false;
  readonly #secrets: ReplaySecrets;
  readonly #reader: RecordingReader;
  readonly #source: string;
  readonly #settings: ReplaySettings;
  readonly #types: TypesByMethod;
  readonly #fieldCheck: FieldCheck;
  /** There is a client for each codec in the recording. */
  readonly #clients = new Map<string | undefined, Client>();
  readonly #skipped = new Map<string, { count: number; lines: number[] }>();

  constructor(firstLine: string, source: string, settings: ReplaySettings) {
    this.#reader = new RecordingReader(firstLine, source);
    this.#source = source;
    const { protocol } = this.#reader.header;
    const address =
      settings.address === undefined ? undefined : addressFor(settings.address, protocol, source);
    this.#settings = { ...settings, address };
    this.#types = TypesByMethod.of(settings.options.schema);
    this.#secrets = new ReplaySecrets(this.#reader.header, this.#types);
    this.#fieldCheck = new FieldCheck(protocol, this.#types, settings.options.probe !== false, note);
  }

  /** How many calls were passed over. */
  get skipped(): number {
    return [...this.#skipped.values()].reduce((sum, { count }) => sum + count, 0);
  }

  get pending(): number {
    return [...this.#clients.values()].reduce((sum, client) => sum + client.pending, 0);
  }

  /** Undefined for a line with no call to make. */
  callIn(line: Line, number: number): ReplayedCall | undefined {
    try {
      const call = this.#reader.read(line, number);
      if (!call) return undefined;
      if ("gap" in call) return { run: async () => failedWith(gapError(call)) };
      const reason = whySkipped(call);
      if (reason) return void this.#skip(reason, number);
      const client = this.#clientFor(call.codec);
      return { method: call.method, run: () => this.#replay(call, client).catch(failedWith) };
    } catch (error) {
      this.isDamaged = true;
      return { run: async () => failedWith(error) };
    }
  }

  /** Notes on the calls that were skipped, and on a recording that is cut short. */
  remarks(): string[] {
    const remarks = [...this.#skipped].map(([reason, { count, lines }]) => {
      return `line ${listFirst(lines, MAX_LINES_NAMED, count)} was not replayed: ${reason}`;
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

  async #replay(call: RecordedCall, client: Client): Promise<Outcome> {
    const refusal = refusalOf(call) ?? (await this.#droppedFieldsError(call));
    if (refusal) throw refusal;
    const { method, argsType, oneway, metadata } = call;
    const { args, raw } = sendingOf(call, this.#reader.header.protocol);
    const options = { type: argsType?.type, raw, oneway, metadata };
    const hideSecrets = (error: unknown) => Promise.reject(this.#secrets.hideInError(call, error));
    const discreet: Callee = { call: (...request) => client.call(...request).catch(hideSecrets) };
    const request = {
      method,
      args,
      options,
      expectation: this.#expectationOf(call),
    };
    const outcome = await runCall(discreet, request);
    if (outcome.result === undefined) return outcome;
    try {
      return { ...outcome, result: readableReply(call, this.#secrets.hideInReply(call, outcome.result)) };
    } catch (error) {
      throw markAsSent(this.#secrets.hideInError(call, error));
    }
  }

  #expectationOf(call: RecordedCall): Expectation {
    const { ignored } = this.#settings;
    const { error, errorCode: code, httpStatus } = call;
    if (call.oneway) return undefined;
    if (error !== undefined)
      return ignored.names("error") ? { error: "", code } : { error, code, whole: httpStatus === undefined };
    const type = (call.severalResults ? undefined : this.#types.reply(call.method)) ?? call.resultType?.type;
    const differencesOf = (value: unknown) => differencesFromRecorded(call, { value, type }, ignored);
    return { differences: (reply) => this.#secrets.hideInDifferences(call, reply, differencesOf) };
  }

  /** A reply may well be the recorded one although the server has dropped a part of the argument. */
  async #droppedFieldsError(call: RecordedCall): Promise<Error | undefined> {
    if (this.#settings.options.allowUnknownFields) return undefined;
    const dropped = await this.#fieldCheck.droppedBy(this.#clientFor(call.codec), call);
    if (dropped.length === 0) return undefined;
    return new ExpectationError(
      `the server would drop ${listFirst(dropped, MAX_FIELDS_NAMED)} from the argument, so the call was not made; --allow-unknown-fields makes it all the same`,
    );
  }

  /** A schema would respell arguments and replies, and the recording has both as they were on the wire. */
  #clientFor(codec: string | undefined): Client {
    const { address, options } = this.#settings;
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
