import { Buffer } from "node:buffer";
import { inputError, protocolError, RpcError } from "../base/error.ts";
import type { Link } from "../transport/link.ts";
import { BROKER, type Broker } from "./broker-of.ts";
import type { Servable } from "./options.ts";

const ID_SIZE = 4;
const MAX_ID = 0xffff_ffff;
/** Go gives up on an id after five seconds. Waiting longer lets its refusal arrive. */
const ID_TIMEOUT_MS = 10_000;

function encodeId(id: number): Uint8Array {
  const bytes = Buffer.alloc(ID_SIZE);
  bytes.writeUInt32LE(id);
  return bytes;
}

/** The id that a stream begins with; undefined, with the stream closed, if none comes. */
function readId(stream: Link): Promise<number | undefined> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => stream.destroy(), ID_TIMEOUT_MS);
    const finish = (id?: number) => {
      clearTimeout(timer);
      resolve(id);
    };
    let bytes = Buffer.alloc(0);
    stream.listen({
      data(chunk) {
        bytes = Buffer.concat([bytes, chunk]);
        if (bytes.length < ID_SIZE) return;
        stream.detach(bytes.subarray(ID_SIZE));
        finish(bytes.readUInt32LE());
      },
      close: () => finish(),
    });
  });
}

/** go-plugin's `MuxBroker`: a stream starts with the id of what it is for, and the side that serves it echoes that. */
export class StreamBroker implements Broker {
  readonly #openStream: () => Link;
  readonly #onUnknownId: ((id: number) => void) | undefined;
  readonly #services = new Map<number, Servable>();
  #lastId = 0;

  constructor(openStream: () => Link, onUnknownId?: (id: number) => void) {
    this.#openStream = openStream;
    this.#onUnknownId = onUnknownId;
  }

  serve(service: Servable): number {
    this.#services.set(++this.#lastId, service);
    return this.#lastId;
  }

  release(id: number): boolean {
    return this.#services.delete(id);
  }

  async dial(id: number): Promise<Link> {
    if (!Number.isInteger(id) || id < 0 || id > MAX_ID) throw inputError(`${id} is not a broker id`);
    const stream = this.#openStream();
    // The id is written at once. Go reads ids one stream at a time, so a silent stream would block later ones.
    stream.write(encodeId(id));
    const echo = await readId(stream);
    if (echo === id) return stream;
    stream.destroy();
    if (echo !== undefined) throw protocolError(`the broker answered the id ${id} with ${echo}`);
    throw new RpcError("connection", `nothing is served under the broker id ${id}`, {
      hint: "Go serves an id once, and only if it is dialled within 5 seconds",
    });
  }

  /** Takes a stream that the peer has opened. */
  async accept(stream: Link): Promise<void> {
    const id = await readId(stream);
    if (id === undefined) return;
    const service = this.#services.get(id);
    if (!service) {
      this.#onUnknownId?.(id);
      return stream.destroy();
    }
    stream.write(encodeId(id));
    stream.attachments = { [BROKER]: this };
    await service.serveConnection(stream).catch(() => stream.destroy());
  }
}
