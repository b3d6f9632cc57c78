import { inputError } from "../../base/error.ts";
import { MAX_DEFINITION_BYTES, MAX_TYPES_PER_CONNECTION } from "../../base/limits.ts";
import type { ByteWriter } from "../../codec/byte-writer.ts";
import { GobReader } from "../../codec/gob/reader.ts";
import { FORGET_TYPES } from "../../codec/gob/received-types.ts";
import { SentTypes } from "../../codec/gob/sent-types.ts";
import { GobValueWriter } from "../../codec/gob/value-writer.ts";
import { closeBlock, openBlock, writeInt, writeString, writeUint } from "../../codec/gob/writer.ts";
import { isConstant } from "../../value/data/constant.ts";
import type { GoType } from "../../value/type/types.ts";
import type { Probe } from "../protocol.ts";
import { REQUEST_HEADER, RESPONSE_HEADER } from "./gob-header.ts";

/** What stays free under the limits, for the definition that makes the peer forget the others. */
const RESERVE = { types: 1, bytes: 64 };

/** What one end of a connection writes. */
type Writes = "requests" | "replies" | "both";

function countBlocks({ bytes, length }: ByteWriter): number {
  const reader = Object.assign(new GobReader(), { bytes, end: length });
  let count = 0;
  for (; reader.at < reader.end; count++) reader.block();
  return count;
}

/**
 * Writes net/rpc's messages: a body is staged, which may fail, and then written after its header. Before the types
 * on the connection would pass the limit, it starts afresh with new ids, so a connection can last for ever.
 */
export class MessageWriter {
  readonly #body: GobValueWriter;
  readonly #out: ByteWriter;
  readonly #writes: Writes;
  #types: SentTypes;
  #requestId = 0;
  #replyId = 0;
  /** What the peer has been told since the last fresh start. */
  #defined = { types: 0, bytes: 0 };
  /** The last constant argument, and its message, which holds until a fresh start changes the ids. */
  #lastConstant: { value: unknown; type: GoType; message: Uint8Array } | undefined;

  constructor(out: ByteWriter, writes: Writes, maxMessageSize: number) {
    this.#body = new GobValueWriter(maxMessageSize);
    this.#out = out;
    this.#writes = writes;
    this.#types = this.#body.types;
    this.#defineHeaders();
  }

  /** Writes a request whose argument no reader can finish. */
  writeProbe(method: string, seq: number, { value, type }: Probe): void {
    this.#body.stageUnreadable(value, type);
    if (!this.#hasRoom()) this.#stageAfresh(() => this.#body.stageUnreadable(value, type));
    this.#writeHeader(this.#requestId, method, seq);
    this.#writeBody();
  }

  writeReply(method: string, seq: number | bigint, value: unknown, type: GoType, error?: string): void {
    this.#stage(value, type);
    // A peer that also takes requests tells them from replies by the name.
    this.#writeHeader(this.#replyId, this.#writes === "both" ? "" : method, seq, error);
    this.#writeBody();
  }

  /** A constant that is sent again is not encoded again. */
  writeRequest(method: string, seq: number, value: unknown, type: GoType): void {
    const out = this.#out;
    const last = this.#lastConstant;
    if (last && last.value === value && last.type === type) {
      this.#writeHeader(this.#requestId, method, seq);
      out.append(last.message);
      return;
    }
    this.#stage(value, type);
    this.#writeHeader(this.#requestId, method, seq);
    this.#define();
    const start = out.length;
    this.#body.commit(out);
    if (isConstant(value))
      this.#lastConstant = { value, type, message: new Uint8Array(out.view().subarray(start)) };
  }

  #stage(value: unknown, type: GoType): void {
    this.#body.stage(value, type, this.#types);
    if (!this.#hasRoom()) this.#stageAfresh(() => this.#body.stage(value, type, this.#types));
  }

  #writeBody(): void {
    this.#define();
    this.#body.commit(this.#out);
  }

  #writeHeader(typeId: number, method: string, seq: number | bigint, error?: string): void {
    const out = this.#out;
    const start = openBlock(out);
    writeInt(out, typeId);
    out.byte(1);
    writeString(out, method);
    out.byte(1);
    writeUint(out, seq);
    if (error !== undefined) {
      out.byte(1);
      writeString(out, error);
    }
    out.byte(0);
    closeBlock(out, start);
  }

  /** Whether the peer can take the definitions that are due. */
  #hasRoom(): boolean {
    const { unsent } = this.#types;
    if (unsent.length === 0) return true;
    return (
      this.#defined.types + countBlocks(unsent) + RESERVE.types <= MAX_TYPES_PER_CONNECTION &&
      this.#defined.bytes + unsent.length + RESERVE.bytes <= MAX_DEFINITION_BYTES
    );
  }

  #stageAfresh(stage: () => void): void {
    this.#startAfresh();
    stage();
    if (this.#hasRoom()) return;
    this.#startAfresh();
    throw inputError(
      `the value's types are over the limit of ${MAX_TYPES_PER_CONNECTION}, or of ${MAX_DEFINITION_BYTES} bytes`,
    );
  }

  #startAfresh(): void {
    this.#lastConstant = undefined;
    this.#types.unsent.clear();
    this.#types = new SentTypes(this.#body.types);
    this.#types.idOf(FORGET_TYPES);
    this.#define();
    this.#defined = { types: 0, bytes: 0 };
    this.#defineHeaders();
  }

  #defineHeaders(): void {
    if (this.#writes !== "replies") this.#requestId = this.#types.idOf(REQUEST_HEADER);
    if (this.#writes !== "requests") this.#replyId = this.#types.idOf(RESPONSE_HEADER);
    this.#define();
  }

  #define(): void {
    const { unsent } = this.#types;
    if (unsent.length === 0) return;
    this.#defined.types += countBlocks(unsent);
    this.#defined.bytes += unsent.length;
    this.#body.define(this.#out);
  }
}
