import { withDeclaration } from "../codec/gob/declared-type.ts";
import { withOmittedFieldsIfFew } from "../codec/gob/sparse-values.ts";
import type { Metadata } from "../protocol/protocol.ts";
import type { SeenReply, SeenRequest, SeenValue, WatchedCall } from "../protocol/watching.ts";
import type { TypesByMethod } from "../schema/types-by-method.ts";
import { isRecord } from "../value/data/shapes.ts";
import { Hidden } from "../value/data/wrappers.ts";
import { stringifyJson } from "../value/json/stringify-json.ts";
import { comparable, fingerprint } from "../value/match/comparable.ts";
import { type Part, type PartType, recordOf } from "../value/path/part.ts";
import type { Section } from "../value/path/path-set.ts";
import { MASK, maskQuotations } from "./mask-quotations.ts";
import { quotationsOf } from "./quotations.ts";
import { valuesIn } from "./readings.ts";
import type { SecretFields } from "./secret-fields.ts";

type SeenError = NonNullable<SeenReply["error"]>;

const CREDENTIAL_KEY = /auth|token|secret|password|credential|cookie|api[-_]?key/i;
/** Searching takes memory for each character, so a longer error is cut, and longer data is hidden whole. */
const MAX_SEARCHED = 256 * 1024;
const MAX_HTTP_TEXT = 500;

function* quotationsIn(secrets: Part[]): Generator<string> {
  for (const value of valuesIn(secrets)) yield* quotationsOf(value);
}

/** Copies comparable data without its bytes, passing its keys and its plain values through `convert`. */
function mapData(data: unknown, convert: (plain: unknown) => unknown): unknown {
  if (Array.isArray(data)) return data.map((item) => mapData(item, convert));
  // Bytes may hold any quotation, and cannot be shown with a part masked.
  if (data instanceof Uint8Array || (isRecord(data) && (data.$bytes ?? data.$string))) return MASK;
  if (!isRecord(data)) return convert(data);
  return Object.fromEntries(
    Object.entries(data).map(([key, item]) => [convert(key), mapData(item, convert)]),
  );
}

/** Masks the secrets in an error's data. A value that equals a secret is masked however short it is. */
function maskedData(given: unknown, secrets: Part[]): unknown {
  const data = comparable(given);
  if (stringifyJson(data).length > MAX_SEARCHED) return new Hidden();
  const texts: string[] = [];
  const textOf = (plain: unknown) => (typeof plain === "string" ? plain : stringifyJson(plain));
  mapData(data, (plain) => texts.push(textOf(plain)));
  const masked = maskQuotations(texts, quotationsIn(secrets));
  const isTelling = (value: unknown) =>
    value && typeof value !== "boolean" && !Array.isArray(value) && !recordOf(value);
  const wholes = new Set(
    [...valuesIn(secrets)].filter(isTelling).map((value) => fingerprint(comparable(value))),
  );
  let at = 0;
  return mapData(data, (plain) => {
    const text = masked[at++];
    if (wholes.has(fingerprint(plain))) return MASK;
    if (text === textOf(plain) || plain instanceof Hidden) return plain;
    return typeof plain === "string" ? text : MASK;
  });
}

function maskedMessage(message: string, secrets: Part[]): string {
  const [masked] = maskQuotations([message.slice(0, MAX_SEARCHED)], quotationsIn(secrets));
  const rest = message.length - MAX_SEARCHED;
  return rest > 0
    ? `${masked}... (${rest} more characters were left out, since they may quote a secret)`
    : masked;
}

/** Takes the secrets out of a call. Whatever prints, records or mentions a call gets it from here. */
export class Redactor {
  readonly #fields: SecretFields;
  readonly #types: TypesByMethod;
  /** One HTTP response may refuse many calls, and is searched once. */
  readonly #refusals = new WeakMap<SeenError, SeenError>();

  constructor(fields: SecretFields, types: TypesByMethod) {
    this.#fields = fields;
    this.#types = types;
  }

  redact(call: WatchedCall): WatchedCall {
    const secrets: Part[] = [];
    const request = this.#request(call.request, secrets);
    if (!call.reply) return { ...call, request };
    const { error, several } = call.reply;
    const declared = several ? undefined : this.#types.reply(request.method);
    const reply = this.#payload(call.reply, declared, "result", secrets);
    if (!error) return { ...call, request, reply };
    return { ...call, request, reply: { ...reply, error: this.#error(error, call.request, secrets) } };
  }

  #request(request: SeenRequest, secrets: Part[]): SeenRequest {
    const hidden = this.#payload(request, this.#types.args(request.method), "args", secrets);
    if (!request.token) return hidden;
    secrets.push({ value: request.token });
    return { ...hidden, token: undefined };
  }

  #payload<Seen extends SeenValue>(seen: Seen, declared: PartType, section: Section, secrets: Part[]): Seen {
    const value = this.#hide(seen, declared, section, secrets);
    if (value === seen.value && !seen.metadata) return seen;
    const metadata = seen.metadata && this.#metadata(seen.metadata, secrets);
    // The original bytes are dropped, since they still hold what was hidden.
    return { ...seen, value, metadata, source: value === seen.value ? seen.source : undefined };
  }

  #hide({ value, type: wire }: SeenValue, declared: PartType, section: Section, secrets: Part[]): unknown {
    if (this.#fields.isEmpty || value === undefined) return value;
    // gob leaves a zero out, so a secret that stayed absent would be known to be zero.
    const filled =
      wire && !Array.isArray(declared)
        ? withOmittedFieldsIfFew(value, withDeclaration(wire, declared))
        : value;
    return this.#fields.hide(value, { value: filled, type: declared ?? wire }, section, secrets);
  }

  /** Undefined if nothing is left. */
  #metadata(metadata: Metadata, secrets: Part[]): Metadata | undefined {
    const entries = Object.entries(metadata);
    for (const [key, value] of entries) if (CREDENTIAL_KEY.test(key)) secrets.push({ value });
    const kept = entries.filter(([key]) => !CREDENTIAL_KEY.test(key));
    if (kept.length === 0) return undefined;
    return this.#hide({ value: Object.fromEntries(kept) }, undefined, "metadata", secrets) as Metadata;
  }

  /** A server may quote what it refuses. */
  #error(error: SeenError, request: SeenRequest, secrets: Part[]): SeenError {
    if (!error.refused) return this.#masked(error, [request], secrets);
    if (!this.#refusals.has(error)) {
      for (const each of error.refused) this.#request(each, secrets);
      const { message, httpStatus } = this.#masked(error, error.refused, secrets);
      this.#refusals.set(error, { message: message.slice(0, MAX_HTTP_TEXT), httpStatus });
    }
    return this.#refusals.get(error) as SeenError;
  }

  #masked(error: SeenError, requests: SeenRequest[], secrets: Part[]): SeenError {
    if (!this.#fields.named.isEmpty && requests.some(({ unreadable }) => unreadable !== undefined)) {
      const message = `${MASK} (hidden, since the argument could not be searched for secrets)`;
      return { ...error, message, data: undefined };
    }
    const data = this.#hide({ value: error.data }, undefined, "result", secrets);
    if (secrets.length === 0) return error;
    // A token is masked however short it is.
    let { message } = error;
    for (const { token } of requests) if (token) message = message.replaceAll(token, MASK);
    return {
      ...error,
      message: maskedMessage(message, secrets),
      data: data === undefined ? undefined : maskedData(data, secrets),
    };
  }
}
