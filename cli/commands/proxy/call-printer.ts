import { messageOf } from "../../../lib/base/error.ts";
import type { GoType } from "../../../lib/mod.ts";
import { canonical } from "../../../lib/protocol/method-name.ts";
import type { Protocol } from "../../../lib/protocol/protocol.ts";
import type { SeenValue, WatchedCall } from "../../../lib/protocol/watching.ts";
import { lineOf } from "../../../lib/recording/call-line.ts";
import type { CallLine, TypeKeys } from "../../../lib/recording/format.ts";
import type { TypesByMethod } from "../../../lib/schema/types-by-method.ts";
import { type Readable, readable } from "../../../lib/traffic/readable.ts";
import { colourJson, formatJson } from "../../output/json.ts";
import { noteOnce } from "../../output/messages.ts";
import { isTerminal, print } from "../../output/streams.ts";
import { formatMilliseconds, paintFor, sanitizeLine } from "../../output/style.ts";
import type { MethodFilter } from "./method-filter.ts";

export interface CallPrinterOptions {
  methods: MethodFilter;
  errors?: boolean;
  json?: boolean;
  types: TypesByMethod;
}

/** How much of a value a terminal's line shows. */
const MAX_SHOWN = 400;

function hasFailed({ reply, unanswered }: WatchedCall): boolean {
  return unanswered !== undefined || reply?.error !== undefined || reply?.unreadable !== undefined;
}

/** Prints the calls that pass the filters: JSON lines for a program, and short coloured ones for a terminal. */
export class CallPrinter {
  readonly #protocol: Protocol;
  readonly #options: CallPrinterOptions;
  readonly #asJson: boolean;
  readonly #paint = paintFor("stdout");

  constructor(protocol: Protocol, options: CallPrinterOptions) {
    this.#protocol = protocol;
    this.#options = options;
    this.#asJson = options.json === true || !isTerminal("stdout");
  }

  add(call: WatchedCall): void {
    const { methods, errors: errorsOnly, types } = this.#options;
    const { request, reply } = call;
    const name = canonical(request.method);
    if (!methods.passes(name) || (errorsOnly && !hasFailed(call))) return;
    const args = this.#readableArgs(call);
    const result = reply && this.#readable(call, reply, reply.several ? undefined : types.reply(name));
    const line: CallLine & TypeKeys = lineOf(call, args.value ?? null, result?.value);
    if (args.asSent) line.argsAsSent = true;
    if (result?.asSent) line.resultAsSent = true;
    print(`${this.#asJson ? formatJson(line) : this.#forTerminal(line)}\n`);
  }

  #readableArgs(call: WatchedCall): Readable {
    const { value, method } = call.request;
    const declared = this.#options.types.args(method);
    if (!Array.isArray(declared)) return this.#readable(call, call.request, declared);
    if (!Array.isArray(value)) return this.#readable(call, call.request, undefined);
    return {
      value: value.map((item, index) => this.#readable(call, { value: item }, declared[index]).value),
    };
  }

  #readable(
    { request: { method, codec } }: WatchedCall,
    seen: SeenValue,
    declared: GoType | undefined,
  ): Readable {
    try {
      return readable(seen, declared, this.#protocol, codec);
    } catch (error) {
      if (!declared) throw error;
      const problem = `a value of ${method} does not fit --go, and is shown as it came`;
      noteOnce(`${problem}: ${messageOf(error)}`, problem);
      return readable(seen, undefined, this.#protocol, codec);
    }
  }

  #forTerminal(line: CallLine): string {
    const paint = this.#paint;
    const time = new Date(line.time);
    const clock = `${time.toTimeString().slice(0, 8)}.${String(time.getMilliseconds()).padStart(3, "0")}`;
    const caller = line.from === "server" ? " from the server" : "";
    const args =
      line.argsUnreadable === undefined
        ? this.#shown(line.args)
        : paint("yellow", `(${sanitizeLine(line.argsUnreadable)})`);
    const latency = line.latencyMs === null ? "" : ` ${paint("dim", formatMilliseconds(line.latencyMs))}`;
    const start = paint("dim", `${clock} #${line.connection}${caller}`);
    return `${start} ${paint("bold", sanitizeLine(line.method))} ${args} ${paint("dim", "->")} ${this.#outcome(line)}${latency}`;
  }

  #outcome({ error, unanswered, oneway, continues, result }: CallLine): string {
    if (error !== undefined)
      return unanswered ? this.#paint("yellow", error) : this.#paint("red", `error: ${sanitizeLine(error)}`);
    if (oneway) return this.#paint("dim", "no reply is due");
    return this.#shown(result) + (continues ? this.#paint("dim", " and a stream") : "");
  }

  #shown(value: unknown): string {
    const json = formatJson(value);
    const rest =
      json.length > MAX_SHOWN ? `... (${json.length - MAX_SHOWN} more characters; --json shows all)` : "";
    return colourJson(json.slice(0, MAX_SHOWN).toWellFormed(), this.#paint) + this.#paint("dim", rest);
  }
}
