import { amend, RpcError } from "../base/error.ts";
import type { SeenReply } from "../protocol/watching.ts";
import { Redactor } from "../redaction/redactor.ts";
import { SecretFields } from "../redaction/secret-fields.ts";
import type { TypesByMethod } from "../schema/types-by-method.ts";
import { Hidden } from "../value/data/wrappers.ts";
import { Places } from "../value/path/places.ts";
import type { RecordingHeader } from "./format.ts";
import { hiddenParts } from "./marks.ts";
import type { RecordedCall } from "./reader.ts";

/** Keeps what a recording hides out of all that its replay shows. A live server sends those secrets again. */
export class ReplaySecrets {
  readonly #header: Required<RecordingHeader>;
  readonly #types: TypesByMethod;
  #current: { paths: number; redactor: Redactor } | undefined;

  constructor(header: Required<RecordingHeader>, types: TypesByMethod) {
    this.#header = header;
    this.#types = types;
  }

  hideInReply(call: RecordedCall, reply: unknown): unknown {
    const { resultType, severalResults: several } = call;
    const seen = this.#redact(call, { value: reply, type: resultType?.type, several });
    if (!seen) return reply;
    // A path may have needed types that the recording was made with, and that the replay lacks.
    const marked = Places.of(call.isRedacted ? hiddenParts(call.result) : []);
    return marked.replace(seen.value, (value) => (value === undefined ? undefined : new Hidden()));
  }

  /** The error as the proxy would have recorded it, so that the two can be compared. */
  hideInError(call: RecordedCall, error: unknown): unknown {
    if (!(error instanceof RpcError) || error.code !== "remote") return error;
    const masked = this.#redact(call, { error: { message: error.message, data: error.data } })?.error;
    return masked ? amend(error, { data: masked.data }, masked.message) : error;
  }

  /** The whole reply decides whether it differs. The differences are described from the redacted reply. */
  hideInDifferences(
    call: RecordedCall,
    reply: unknown,
    differencesOf: (reply: unknown) => Iterable<string>,
  ): Iterable<string> {
    if (this.#header.redact.length === 0) return differencesOf(reply);
    const [first] = differencesOf(reply);
    if (first === undefined) return [];
    const hidden = this.hideInReply(call, reply);
    const [firstShown] = differencesOf(hidden);
    return firstShown === undefined ? ["a redacted part differs"] : differencesOf(hidden);
  }

  /** Undefined if the recording hides nothing. */
  #redact(call: RecordedCall, reply: Omit<SeenReply, "id">): SeenReply | undefined {
    const { redact } = this.#header;
    if (redact.length === 0) return undefined;
    // Recordings that were joined add their paths as they are reached.
    if (this.#current?.paths !== redact.length)
      this.#current = { paths: redact.length, redactor: new Redactor(new SecretFields(redact), this.#types) };
    const { connection, method, args, argsType, metadata } = call;
    const request = { id: 0, method, value: args, type: argsType?.type, metadata };
    const watched = { connection, from: "client" as const, time: 0, request, reply: { id: 0, ...reply } };
    return this.#current.redactor.redact(watched).reply;
  }
}
