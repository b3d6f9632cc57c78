// `params` must be a list or an object, so a scalar argument travels as a list of one. A handler of ours may take any
// JSON value, and must still get 5 from `call(m, 5)` and [5] from `call(m, [5])`. So our client marks a list that it
// made with a tab before the request's closing brace. That is white space to every other server, and no value can
// hold it.
import { Buffer } from "node:buffer";
import { asBuffer, utf8 } from "../../value/data/bytes.ts";
import { type Fields, isRecord } from "../../value/data/shapes.ts";
import { stringifyJson } from "../../value/json/stringify-json.ts";
import { encodeMessage, JsonReader } from "../json-messages.ts";
import type { CodecOptions } from "../protocol.ts";
import { withinLimit } from "../wire.ts";

const MARKED_END = "]\t}";
const PLAIN_END = "]}\n";

/** Null does not count as a scalar, since servers read it as no params. */
export function isScalarParams(args: unknown): boolean {
  if (args === undefined || args === null || Array.isArray(args)) return false;
  if (isRecord(args) && !Object.keys(args)[0]?.startsWith("$")) return false;
  return !/^([[{]|null$)/.test(stringifyJson(args));
}

export function encodeWrapped(head: Fields, scalar: unknown, options: CodecOptions): Uint8Array {
  const plain = encodeMessage({ ...head, params: [scalar] }, options);
  return withinLimit(Buffer.concat([plain.subarray(0, -PLAIN_END.length), utf8(`${MARKED_END}\n`)]), options);
}

function unwrapped(request: unknown): unknown {
  if (!isRecord(request) || !Array.isArray(request.params) || request.params.length !== 1) return request;
  return isScalarParams(request.params[0]) ? { ...request, params: request.params[0] } : request;
}

/** A request that was read from `bytes`, with the argument that its caller gave. */
export function unwrappedIfMarked(request: unknown, bytes: Uint8Array): unknown {
  const end = asBuffer(bytes.subarray(-MARKED_END.length - 1)).toString("latin1");
  return end.trimEnd().endsWith(MARKED_END) ? unwrapped(request) : request;
}

/** Reads the requests on a stream, each with the argument that its caller gave. */
export class RequestReader {
  readonly #reader: JsonReader;
  /** The last bytes so far, since a chunk may end inside a mark. */
  #tail = "";
  #isAtMark = false;

  constructor(options: CodecOptions, handle: (request: unknown) => void) {
    this.#reader = new JsonReader(options, (request) =>
      handle(this.#isAtMark ? unwrapped(request) : request),
    );
  }

  get midRequest(): boolean {
    return this.#reader.midRequest;
  }

  receive(chunk: Uint8Array): void {
    const text = this.#tail + asBuffer(chunk).toString("latin1");
    const toBrace = MARKED_END.length - 1 - this.#tail.length;
    this.#tail = text.slice(1 - MARKED_END.length);
    let from = 0;
    for (let at = text.indexOf(MARKED_END); at >= 0; at = text.indexOf(MARKED_END, at + 1)) {
      // The brace is read alone, so that only the request which it ends counts as marked.
      const brace = at + toBrace;
      this.#read(chunk.subarray(from, brace), false);
      this.#read(chunk.subarray(brace, brace + 1), true);
      from = brace + 1;
    }
    this.#read(chunk.subarray(from), false);
  }

  #read(bytes: Uint8Array, isAtMark: boolean): void {
    this.#isAtMark = isAtMark;
    this.#reader.receive(bytes);
  }
}
