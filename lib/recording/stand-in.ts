import { inputError } from "../base/error.ts";
import { Results } from "../protocol/duplex/results.ts";
import { canonical } from "../protocol/method-name.ts";
import { loadProtocol } from "../protocol/table/protocols.ts";
import { SecretFields } from "../redaction/secret-fields.ts";
import type { MethodInfo } from "../schema/method-info.ts";
import { TypesByMethod } from "../schema/types-by-method.ts";
import type { Context } from "../server/context.ts";
import { declare, TypedReply } from "../server/method.ts";
import type { CoreServer } from "../server/server.ts";
import { didYouMean } from "../value/conform/suggest.ts";
import { keysTo } from "../value/path/part.ts";
import type { PathSet } from "../value/path/path-set.ts";
import { Places } from "../value/path/places.ts";
import { formatPath } from "../value/path/syntax.ts";
import { hiddenParts } from "./marks.ts";
import { isOfNoMethod, readRecording } from "./read-recording.ts";
import type { RecordedCall } from "./reader.ts";
import { RecordedMethod } from "./recorded-method.ts";

/** Leaves out what was redacted, so that the client reads a zero value there. */
function withoutRedacted(value: unknown, { isRedacted }: RecordedCall): unknown {
  return isRedacted ? Places.of(hiddenParts(value)).remove(value) : value;
}

/** Paths for what is hidden in an argument. A header that names the paths of `--redact` is not in every file. */
function hiddenPaths({ args }: RecordedCall): string[] {
  return hiddenParts(args).map((part) => {
    const keys = keysTo(part);
    const name = keys.findLast((key) => typeof key === "string" && !key.startsWith("$"));
    return formatPath(name === undefined ? ["args", ...keys] : [name]);
  });
}

interface StandInOptions {
  /** The parts of an argument that do not tell one call from another. */
  ignored: PathSet;
  schema: MethodInfo[] | undefined;
  onNote(message: string): void;
}

/** Plays the server of a recording. */
export class StandIn {
  readonly path: string;
  readonly protocol: string;
  readonly #methods: Map<string, RecordedMethod>;
  /** An error is logged, and must not show what the recording hides. */
  readonly #secrets: SecretFields;

  static async open(path: string, { ignored, schema, onNote: note }: StandInOptions): Promise<StandIn> {
    const methods = new Map<string, RecordedMethod>();
    const secretPaths = new Set<string>();
    let [hasRedactedResult, unreadable] = [false, 0];
    const { protocol, redact, cutAt, gaps } = await readRecording(path, (call) => {
      if (call.from === "server") return;
      if (call.argsUnreadable !== undefined) return void unreadable++;
      if (call.isRedacted) for (const each of hiddenPaths(call)) secretPaths.add(each);
      hasRedactedResult ||= call.isRedacted === true && hiddenParts(call.result).length > 0;
      const name = canonical(call.method);
      const method =
        methods.get(name) ?? new RecordedMethod(call, TypesByMethod.of(schema).args(name), ignored);
      methods.set(name, method.add(call));
    });
    if (cutAt) note(`${path} is cut short in line ${cutAt}, which was left out`);
    if (gaps.length > 0) note(`${path} lacks calls, first at line ${gaps[0].line}: ${gaps[0].gap}`);
    if (unreadable > 0)
      note(`${path} has calls whose argument could not be decoded, which were left out: ${unreadable}`);
    if (hasRedactedResult) note(`${path} has replies with redacted parts, which are sent as zero values`);
    if (methods.size === 0) throw inputError(`the recording ${path} holds no calls`);
    for (const unused of ignored.unmatched) note(`--ignore ${unused} matches no recorded argument`);
    const credentials = (await (await loadProtocol(protocol)).watching?.())?.secretFields;
    return new StandIn(path, protocol, methods, new SecretFields([...redact, ...secretPaths], credentials));
  }

  private constructor(
    path: string,
    protocol: string,
    methods: Map<string, RecordedMethod>,
    secrets: SecretFields,
  ) {
    this.path = path;
    this.protocol = protocol;
    this.#methods = methods;
    this.#secrets = secrets;
  }

  /** The server must decode verbatim, as the proxy did. */
  registerOn(server: CoreServer): void {
    const answer = (args: unknown, context: Context) => this.#answer(args, context);
    for (const { sample, types } of this.#methods.values()) {
      const { args, reply } = types;
      // The catch-all gives its recorded refusal, and it stays out of the list of methods.
      if (isOfNoMethod(sample, this.protocol)) continue;
      server.register(sample.method, declare({ args, reply, raw: true, uncheckedArgs: true }, answer));
    }
    server.catchAll(declare({ raw: true, uncheckedArgs: true }, answer) as typeof answer);
  }

  #answer(given: unknown, context: Context): TypedReply {
    const method = this.#methods.get(canonical(context.method));
    if (!method) throw new Error(this.#missingMethod(context.method));
    const call = method.take(given);
    if (!call) throw new Error(`${this.path} has ${method.explainMiss(given, this.#secrets)}`);
    Object.assign(context.replyMetadata, withoutRedacted(call.replyMetadata, call));
    return this.#replyTo(call);
  }

  #replyTo(call: RecordedCall): TypedReply {
    const place = `the call in line ${call.line} of ${this.path}`;
    if (call.unanswered) throw new Error(`${place} has no recorded answer`);
    if (call.continues) throw new Error(`${place} opened a stream, which is not recorded`);
    if (call.resultUnreadable !== undefined) throw new Error(`the reply to ${place} could not be decoded`);
    if (call.error !== undefined)
      throw Object.assign(new Error(call.error), { code: call.errorCode, data: call.errorData });
    const result = call.encodedResult ?? withoutRedacted(call.result, call);
    const isSeveral = call.severalResults && Array.isArray(result);
    return new TypedReply(isSeveral ? Results.from(result) : result, call.resultType?.type);
  }

  #missingMethod(name: string): string {
    const names = [...this.#methods.values()].map(({ sample }) => sample.method);
    const hint = didYouMean(name, names);
    const nearest = this.#methods.get(canonical(names.find((each) => hint?.includes(each)) ?? names[0]));
    const { example } = nearest as RecordedMethod;
    return `${this.path} has no call to ${name}; ${hint ? "the nearest" : "one that it has"} is in ${example}`;
  }
}
