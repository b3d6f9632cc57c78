import { type Client, type ClientOptions, withOmittedFields } from "../../lib/internal.ts";
import { holdsRedacted } from "../../lib/schema/recording/format.ts";
import { type RecordedCall, RecordingReader } from "../../lib/schema/recording/reader.ts";
import { connectTo } from "../connect.ts";
import { differences } from "../differences.ts";
import { usageError } from "../exit-code.ts";
import type { Expectation } from "../expectation.ts";
import type { Line } from "../input/text.ts";
import { comparable } from "../recording/comparable.ts";
import type { FieldPaths } from "../recording/field-paths.ts";
import { addressFor } from "../recording/recorded-address.ts";
import type { Job } from "./job.ts";

interface Setting {
  /** Undefined for the demo. */
  address: string | undefined;
  options: ClientOptions;
  ignored: FieldPaths;
}

const MAX_LINES_NAMED = 10;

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
  if (holdsRedacted(call.args) || holdsRedacted(call.metadata))
    return usageError(
      "part of the call was redacted",
      'put a value in place of {"$redacted":true} in the file',
    );
  return call.severalArgs
    ? usageError("the call had several parameters, and only one can be sent")
    : undefined;
}

/** Turns the lines of a recording into calls that send what was sent, and expect what was answered. */
export class Replay {
  readonly #reader: RecordingReader;
  readonly #source: string;
  readonly #setting: Setting;
  /** By codec. */
  readonly #clients = new Map<string | undefined, Client>();
  readonly #skipped = new Map<string, { count: number; lines: number[] }>();

  constructor(firstLine: string, source: string, setting: Setting) {
    this.#reader = new RecordingReader(firstLine, source);
    this.#source = source;
    const { protocol } = this.#reader.header;
    const address = setting.address === undefined ? undefined : addressFor(setting.address, protocol, source);
    this.#setting = { ...setting, address };
  }

  get pending(): number {
    return [...this.#clients.values()].reduce((sum, client) => sum + client.pending, 0);
  }

  /** Undefined for a line with no call to make. Fails with a usage error if the recording is damaged. */
  jobOf(line: Line, number: number): Job | undefined {
    // A cut may fall inside a character, which the reader knows how to judge.
    const call = this.#reader.read(typeof line === "string" ? line : undefined, number);
    if (!call) return undefined;
    const reason = whySkipped(call);
    if (reason) return void this.#skip(reason, number);
    const { method, args, argsType, resultType, oneway, metadata } = call;
    const show = (reply: unknown) => (resultType ? withOmittedFields(reply, resultType.type) : reply);
    return {
      method,
      args: call.encodedArgs ?? args,
      options: { type: argsType?.type, raw: true, oneway, metadata },
      expectation: this.#expectationOf(call, show),
      client: this.#clientFor(call.codec),
      refusal: refusalOf(call),
      show,
    };
  }

  /** What the reader of the results should also know. */
  remarks(): string[] {
    const remarks = [...this.#skipped].map(([reason, { count, lines }]) => {
      const more = count > lines.length ? ` and ${count - lines.length} more` : "";
      return `line ${lines.join(", ")}${more} was not replayed: ${reason}`;
    });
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
    const prepare = (reply: unknown) => ignored.hide(comparable(show(reply)), "result");
    const recorded = prepare(call.result);
    return { differences: (reply) => differences(recorded, prepare(reply), true) };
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
