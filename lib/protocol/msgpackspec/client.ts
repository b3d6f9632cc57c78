import { inputError, provenNotRun, RpcError } from "../../base/error.ts";
import { JSON_PAYLOAD } from "../../codec/json.ts";
import { endsConnection } from "../../dialect/ugorji.ts";
import type { ClientCodec, ClientEvents, CodecOptions, Failure, Request } from "../protocol.ts";
import type { Wire } from "../wire.ts";
import { encodeMessage, errorFrom, type Message, MessageReader, NOTIFICATION, REQUEST } from "./messages.ts";
import { incoming } from "./server.ts";

/** The id of the request that finds out whether the server is net/rpc. Calls count from 1. */
const QUESTION_ID = 0;
/** Servers cut an id down to 32 bits. */
const LAST_ID = 2 ** 32 - 1;
const NET_RPC_REFUSAL = "rpc: service/method request ill-formed";

interface EncodedRequest {
  seq: number;
  oneway: boolean;
  bytes: Uint8Array;
  /** The error to fail with if the server is Go's net/rpc. */
  unfit: RpcError | undefined;
}

function paramsOf({ args }: Request): unknown[] {
  if (Array.isArray(args)) return args;
  return args === undefined ? [] : [args];
}

/** Go's net/rpc hangs up on a notification without running it, and drops a second parameter in silence. */
function unfitForNetRpc(oneway: boolean, params: unknown[]): RpcError | undefined {
  if (oneway)
    return inputError("this server is Go's net/rpc, which takes no notifications", "leave out --oneway");
  if (params.length < 2) return undefined;
  return inputError(
    `this server is Go's net/rpc, which takes one parameter, not ${params.length}`,
    "write one list as [[1, 2]]",
  );
}

/** A server that calls back is not Go's net/rpc, whose words would call a name such as `poll` ill-formed. */
function callbackErrorText(_method: string, { reason, message }: Failure): string {
  return reason === "no-service" || reason === "no-method" ? "method not found" : message.toWellFormed();
}

export class SpecClient implements ClientCodec {
  readonly #wire: Wire;
  readonly #events: ClientEvents;
  readonly #options: CodecOptions;
  readonly #reader: MessageReader;
  /** This is learnt by calling the empty method name, before the first call for which it matters. */
  #isNetRpc: boolean | undefined;
  /** The requests that wait, in order, until that is known. */
  #held: EncodedRequest[] | undefined;

  constructor(wire: Wire, events: ClientEvents, options: CodecOptions) {
    this.#wire = wire;
    this.#events = events;
    this.#options = options;
    this.#reader = new MessageReader(options, (message) => this.#handle(message));
  }

  receive(chunk: Uint8Array): void {
    this.#reader.receive(chunk);
  }

  send(request: Request): void {
    const { seq, method, oneway = false } = request;
    const head = oneway ? [NOTIFICATION] : [REQUEST, seq];
    const params = paramsOf(request);
    const bytes = encodeMessage([...head, method, params], this.#options);
    const unfit = this.#isNetRpc === false ? undefined : unfitForNetRpc(oneway, params);
    const outgoing = { seq, oneway, bytes, unfit };
    if (unfit && this.#isNetRpc === undefined && !this.#held) {
      this.#held = [];
      this.#wire.send(encodeMessage([REQUEST, QUESTION_ID, "", []], this.#options));
    }
    if (this.#held) this.#held.push(outgoing);
    else this.#write(outgoing);
    if (seq === LAST_ID) queueMicrotask(() => this.#events.retire?.());
  }

  cancel(seq: number): void {
    this.#held = this.#held?.filter((outgoing) => outgoing.seq !== seq);
  }

  #write({ seq, oneway, bytes, unfit }: EncodedRequest): void {
    if (unfit && this.#isNetRpc) {
      // The call is not waited for until `send` has returned.
      queueMicrotask(() => this.#events.fail(seq, provenNotRun(unfit)));
      return;
    }
    this.#wire.send(bytes);
    if (oneway) void this.#wire.flushed().then(() => this.#events.reply(seq, null));
  }

  #handle(message: Message): void {
    if (message.kind === NOTIFICATION) {
      const { method, params } = message;
      this.#events.push({ method, payload: JSON_PAYLOAD.encode(params), metadata: {} });
    } else if (message.kind === REQUEST) {
      const call = incoming(message, this.#wire, this.#options, callbackErrorText);
      this.#events.host(this.#reader).dispatch(call);
    } else if (message.id === QUESTION_ID) this.#release(message.error);
    else if (message.error === null) this.#events.reply(Number(message.id), message.result);
    else {
      const error = errorFrom(message.error);
      if (endsConnection(error.message)) this.#events.retire?.();
      this.#events.fail(Number(message.id), error);
    }
  }

  #release(refusal: unknown): void {
    const held = this.#held;
    // Neovim gives this id to its complaints about a message that it could not read.
    if (!held) throw new RpcError("protocol", `the server refused a request: ${errorFrom(refusal).message}`);
    this.#held = undefined;
    this.#isNetRpc = typeof refusal === "string" && refusal.startsWith(NET_RPC_REFUSAL);
    for (const outgoing of held) this.#write(outgoing);
  }
}
