import { inputError, messageOf, type RpcError } from "../base/error.ts";
import type { Encoded } from "../codec/encoded.ts";
import { withoutZeroFields } from "../codec/gob/omitted-fields.ts";
import { type Fields, isRecord } from "../value/data/shapes.ts";
import { parseJson } from "../value/json/parse-json.ts";
import { encodedFrom } from "./exact-bytes.ts";
import {
  type CallLine,
  FORMAT_VERSION,
  type GapLine,
  type RecordingHeader,
  type TypeKeys,
} from "./format.ts";
import { withMarks } from "./marks.ts";
import { type RecordedType, readType, type WrittenType } from "./wire-types.ts";

/** A call from a recording. Its argument and result have just the fields that were sent. */
export interface RecordedCall extends CallLine {
  line: number;
  /** Some part of it is hidden. */
  isRedacted?: boolean;
  argsType?: RecordedType;
  resultType?: RecordedType;
  /** What to send in place of `args` and `result`, where their JSON does not say all. */
  encodedArgs?: Encoded;
  encodedResult?: Encoded;
}

export interface RecordedGap extends GapLine {
  line: number;
}

const IS_BLANK = /^\s*(?:$|#|\/\/)/;
const ENDS_EARLY = /found the end|string never ends/;

/** A line may be edited by hand as a batch file's is, with a comma after it or inside it. */
function parseLine(text: string): unknown {
  try {
    return parseJson(text, { exactNumbers: true });
  } catch (strictError) {
    try {
      return parseJson(text.trimEnd().replace(/,$/, ""), { exactNumbers: true, relaxed: true });
    } catch {
      throw strictError;
    }
  }
}

/** Whether more text could make a line whole. A cut may fall inside a word, a number or an escape. */
function isCut(text: string): boolean {
  if (!/^\s*(\{|\0+$)/.test(text)) return false;
  try {
    parseJson(text.replace(/\0+$/, "").replace(/\\u?[\da-f]*$|[\w.+-]{1,400}$/i, ""));
    return false;
  } catch (error) {
    return ENDS_EARLY.test(messageOf(error));
  }
}

/** Reads the lines of a recording in order. It fails with an input error that names the line. */
export class RecordingReader {
  readonly header: Required<RecordingHeader>;
  readonly #source: string;
  readonly #types = new Map<unknown, RecordedType>();
  /** A line that ends early. If it stays the last, the recording was only cut short. */
  #broken: { line: number; error: RpcError } | undefined;

  constructor(firstLine: string, source: string) {
    this.#source = source;
    this.header = this.#at(1, () => readHeader(firstLine));
  }

  /** The number of the last line read, if that is not whole. */
  get cutAt(): number | undefined {
    return this.#broken?.line;
  }

  /** The call or the gap on a line, if it holds one. A line whose bytes are no UTF-8 comes as what can be read of it. */
  read(given: string | { garbled: string }, line: number): RecordedCall | RecordedGap | undefined {
    const text = typeof given === "string" ? given : given.garbled;
    if (IS_BLANK.test(text)) return undefined;
    if (this.#broken) throw this.#broken.error;
    let fields: unknown;
    try {
      fields = this.#at(line, () => {
        if (typeof given !== "string") throw inputError("this is not UTF-8 text", "save it as UTF-8");
        return parseLine(text);
      });
    } catch (error) {
      if (!isCut(text)) throw error;
      this.#broken = { line, error: error as RpcError };
      return undefined;
    }
    return this.#at(line, () => this.#take(fields, text, line));
  }

  #take(fields: unknown, text: string, line: number): RecordedCall | RecordedGap | undefined {
    if (!isRecord(fields)) throw inputError("this is not a JSON object");
    if ("method" in fields) return this.#call(withMarks(fields, text), line);
    if ("gap" in fields) return { gap: String(fields.gap), connection: Number(fields.connection), line };
    if ("type" in fields) this.#types.set(fields.type, readType(fields as unknown as WrittenType));
    else if ("recording" in fields) this.#join(readHeader(text));
    else throw inputError("this is neither a call nor a type");
    return undefined;
  }

  /** Recordings that were joined with cat have a header each. */
  #join({ protocol, redact }: Required<RecordingHeader>): void {
    if (protocol !== this.header.protocol) throw inputError("a recording of another protocol starts here");
    this.header.redact.push(...redact);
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

function readHeader(text: string): Required<RecordingHeader> {
  const { version, protocol, redact } = parseLine(text.trim()) as Fields;
  if (version !== FORMAT_VERSION) {
    throw inputError(
      `the recording has format version ${JSON.stringify(version)}, and this program reads version ${FORMAT_VERSION}`,
      "use a newer release",
    );
  }
  if (typeof protocol !== "string") throw inputError("the recording names no protocol");
  return { protocol, redact: Array.isArray(redact) ? redact.map(String) : [] };
}
