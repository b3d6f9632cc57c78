import type { Encoded } from "../../codec/encoded.ts";
import { withoutZeroFields } from "../../codec/gob/omitted-fields.ts";
import { inputError, messageOf, type RpcError } from "../../error.ts";
import { type Fields, isRecord } from "../../value/data/shapes.ts";
import { parseJson } from "../../value/json/parse-json.ts";
import { encodedFrom } from "./exact-bytes.ts";
import { type CallLine, FORMAT_VERSION, type Header, type TypeKeys } from "./format.ts";
import { type RecordedType, readType, type WrittenType } from "./wire-types.ts";

/** A call from a recording. Its argument and result have just the fields that were sent. */
export interface RecordedCall extends CallLine {
  line: number;
  argsType?: RecordedType;
  resultType?: RecordedType;
  /** What to send in place of `args` and `result`, where their JSON does not say all. */
  encodedArgs?: Encoded;
  encodedResult?: Encoded;
}

/** Reads the lines of a recording in order. It fails with an input error that names the line. */
export class RecordingReader {
  readonly header: Header;
  readonly #source: string;
  readonly #types = new Map<unknown, RecordedType>();
  /** A line that is not JSON. If it stays the last, the recording was only cut short. */
  #broken: { line: number; error: RpcError } | undefined;

  constructor(firstLine: string, source: string) {
    this.#source = source;
    this.header = this.#at(1, () => readHeader(firstLine));
  }

  /** The number of the last line read, if that is not whole. */
  get cutAt(): number | undefined {
    return this.#broken?.line;
  }

  /** The call on a line, or undefined if it holds something else. A line whose bytes are no text has no `text`. */
  read(text: string | undefined, line: number): RecordedCall | undefined {
    if (text?.trim() === "") return undefined;
    if (this.#broken) throw this.#broken.error;
    if (text === undefined) {
      // A cut may fall inside a character.
      const error = inputError(`${this.#source}, line ${line}: this is not UTF-8 text`, "save it as UTF-8");
      this.#broken = { line, error };
      return undefined;
    }
    let fields: unknown;
    try {
      fields = this.#at(line, () => parseJson(text, { exactNumbers: true }));
    } catch (error) {
      if (!/bad JSON/.test(messageOf(error))) throw error;
      this.#broken = { line, error: error as RpcError };
      return undefined;
    }
    return this.#at(line, () => this.#take(fields, text, line));
  }

  #take(fields: unknown, text: string, line: number): RecordedCall | undefined {
    if (!isRecord(fields)) throw inputError("this is not a JSON object");
    if ("method" in fields) return this.#call(fields, line);
    if ("type" in fields) this.#types.set(fields.type, readType(fields as unknown as WrittenType));
    else if (!("recording" in fields)) throw inputError("this is neither a call nor a type");
    // Recordings that were joined with cat have a header each.
    else if (readHeader(text).protocol !== this.header.protocol)
      throw inputError("a recording of another protocol starts here");
    return undefined;
  }

  #call(fields: Fields, line: number): RecordedCall {
    const { argsAsSent, resultAsSent, argsBytes, resultBytes, ...call } = fields as unknown as CallLine &
      TypeKeys;
    if (typeof call.method !== "string" || call.method === "") throw inputError('"method" must be a name');
    if (call.error !== undefined && typeof call.error !== "string") throw inputError('"error" must be text');
    const argsType = this.#typeOf(call.argsType);
    const resultType = this.#typeOf(call.resultType);
    const args = argsType && !argsAsSent ? withoutZeroFields(call.args, argsType.type) : call.args;
    const result =
      resultType && !resultAsSent ? withoutZeroFields(call.result, resultType.type) : call.result;
    const encodedArgs = encodedFrom(argsBytes, args);
    const encodedResult = encodedFrom(resultBytes, result);
    return { ...call, line, args, argsType, encodedArgs, result, resultType, encodedResult };
  }

  #typeOf(number: unknown): RecordedType | undefined {
    const type = this.#types.get(number);
    if (number !== undefined && !type) throw inputError(`no earlier line defines the type ${number}`);
    return type;
  }

  #at<T>(line: number, read: () => T): T {
    try {
      return read();
    } catch (error) {
      // The parser saw this line alone, so its own count of lines would mislead.
      const problem = messageOf(error).replace("at line 1, ", "at ");
      throw inputError(`${this.#source}, line ${line}: ${problem}`, (error as RpcError).hint);
    }
  }
}

function readHeader(text: string): Header {
  const { version, protocol } = parseJson(text.trim()) as Fields;
  if (version !== FORMAT_VERSION) {
    throw inputError(
      `the recording has format version ${JSON.stringify(version)}, and this program reads version ${FORMAT_VERSION}`,
      "use a newer release",
    );
  }
  if (typeof protocol !== "string") throw inputError("the recording names no protocol");
  return { version, protocol };
}
