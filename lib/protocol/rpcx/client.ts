import { RpcError, toRpcError } from "../../base/error.ts";
import { MAX_HEADER_SIZE, MAX_REPLY_HEADER_SIZE } from "../../base/limits.ts";
import { encodeMsgpack } from "../../codec/msgpack/encode.ts";
import { joinName, splitName } from "../method-name.ts";
import {
  type ClientCodec,
  type ClientEvents,
  type CodecOptions,
  DESCRIBE_METHOD,
  type Request,
} from "../protocol.ts";
import type { Wire } from "../wire.ts";
import { EMPTY_FRAME, FLAG, META, type RpcxFrame, RpcxReader, writeFrame } from "./frame.ts";
import {
  compress,
  decodePayload,
  encodePayload,
  inflate,
  JSON_ID,
  MSGPACK_ID,
  SERIALIZERS,
} from "./payload.ts";
import { REFLECTION_METHOD } from "./reflection.ts";

const MISSED_HEARTBEATS = 3;

/** MessagePack has kinds that JSON cannot ask for. The text only picks a hint; it is never acted on. */
function hintFor(text = ""): string | undefined {
  const hint = 'give the source with --go, or use --codec json; a time can also be written {"$time": "..."}';
  return text.startsWith("msgpack: invalid code") ? hint : undefined;
}

export class RpcxClient implements ClientCodec {
  readonly #wire: Wire;
  readonly #events: ClientEvents;
  readonly #options: CodecOptions;
  readonly #reader: RpcxReader;
  readonly #heartbeat: ReturnType<typeof setInterval> | undefined;
  #unanswered = 0;

  constructor(wire: Wire, events: ClientEvents, options: CodecOptions) {
    this.#wire = wire;
    this.#events = events;
    this.#options = options;
    this.#reader = new RpcxReader(options.maxMessageSize, MAX_REPLY_HEADER_SIZE);
    if (options.heartbeat) this.#heartbeat = setInterval(() => this.#beat(), options.heartbeat);
  }

  send({ seq, method, args, metadata: given, oneway, timeout }: Request): void {
    const { codec = "msgpack", token, gzip } = this.#options;
    // The client's own questions must work even when calls are raw bytes.
    const serializer = ["", DESCRIBE_METHOD, REFLECTION_METHOD].includes(method)
      ? JSON_ID
      : SERIALIZERS.indexOf(codec);
    const { payload, flags: compression } = compress(encodePayload(args, serializer, this.#options), gzip);
    const metadata = { ...given };
    if (token) metadata[META.token] = token;
    if (timeout !== undefined && !oneway) metadata[META.timeout] = String(Math.max(1, Math.ceil(timeout)));
    const flags = compression | (oneway ? FLAG.oneway : 0);
    this.#write({ ...splitName(method), flags, serializer, seq, metadata, payload });
    if (oneway) void this.#wire.flushed().then(() => this.#events.reply(seq, null));
  }

  receive(chunk: Uint8Array): void {
    this.#unanswered = 0;
    this.#reader.push(chunk);
    for (let frame = this.#reader.next(); frame; frame = this.#reader.next()) {
      if (frame.flags & FLAG.heartbeat) continue;
      // The flags decide what a frame is, since a push's number may equal that of a pending call.
      if (frame.flags & FLAG.response) this.#settle(frame);
      else if (frame.fault) throw frame.fault;
      else {
        const payload = new Uint8Array(inflate(frame, this.#options));
        this.#events.push({ method: joinName(frame), payload, metadata: frame.metadata });
      }
    }
  }

  close(): void {
    clearInterval(this.#heartbeat);
  }

  #settle(frame: RpcxFrame): void {
    const seq = Number(frame.seq);
    if (frame.fault) return void this.#events.fail(seq, frame.fault);
    const { [META.error]: text, ...metadata } = frame.metadata;
    if (frame.flags & FLAG.error) {
      const error = new RpcError("remote", text || "the server gave no reason", { hint: hintFor(text) });
      return void this.#events.fail(seq, error, metadata);
    }
    let reply: unknown;
    try {
      reply = decodePayload(inflate(frame, this.#options), frame.serializer, this.#options);
    } catch (error) {
      // Frames have their own lengths, so a bad payload harms no other call.
      return void this.#events.fail(seq, toRpcError(error, "protocol"));
    }
    this.#events.reply(seq, reply, metadata);
  }

  #beat(): void {
    if (this.#unanswered++ >= MISSED_HEARTBEATS) {
      const error = new RpcError("connection", `the server did not answer ${MISSED_HEARTBEATS} heartbeats`);
      return void this.#wire.link.destroy(error);
    }
    const payload = encodeMsgpack(BigInt(Date.now()) * 1_000_000n, "current");
    this.#write({ ...EMPTY_FRAME, flags: FLAG.heartbeat, serializer: MSGPACK_ID, payload });
  }

  #write(frame: RpcxFrame): void {
    const isBeat = frame.flags & FLAG.heartbeat;
    const limits = isBeat ? undefined : { frame: this.#options.maxMessageSize, header: MAX_HEADER_SIZE };
    writeFrame(this.#wire.out, frame, limits);
    this.#wire.commit();
  }
}
