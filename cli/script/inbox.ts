import { append } from "../../lib/base/maps.ts";

const MAX_MESSAGES = 1000;
const MAX_BYTES = 32 * 1024 * 1024;

/** A push, or a request of the server's. */
export interface Message {
  method: string;
  isPush: boolean;
  /** About the bytes that it takes. */
  size: number;
  value(): unknown;
}

interface Receiver {
  method: string;
  /** Returns whether it has taken the message. */
  offer(message: Message): boolean;
  fail(cause: unknown): void;
}

/** What a server has sent unasked, kept for `\receive`. */
export class Inbox {
  /** How many messages had to make room for later ones. */
  dropped = 0;
  #droppedPushes = 0;
  /** Oldest first. No list is empty. */
  readonly #byMethod = new Map<string, Message[]>();
  readonly #receivers = new Set<Receiver>();
  #count = 0;
  #bytes = 0;

  add(message: Message): void {
    for (const receiver of this.#receivers) {
      if (receiver.method === message.method && receiver.offer(message)) return;
    }
    append(this.#byMethod, message.method, message);
    this.#count++;
    this.#bytes += message.size;
    while (this.#count > MAX_MESSAGES || (this.#bytes > MAX_BYTES && this.#count > 1)) this.#dropOne();
  }

  /** Offers the messages that are there, oldest first. Returns whether one was taken. */
  takeEarlier({ method, offer }: Receiver): boolean {
    const index = this.#byMethod.get(method)?.findIndex(offer) ?? -1;
    if (index >= 0) this.#remove(method, index);
    return index >= 0;
  }

  /** Offers each later message, until the returned function is called. */
  listen(receiver: Receiver): () => void {
    this.#receivers.add(receiver);
    return () => this.#receivers.delete(receiver);
  }

  /** Nothing more will come on this connection. */
  hangUp(cause: unknown): void {
    for (const receiver of [...this.#receivers]) receiver.fail(cause);
  }

  /** The pushes that nobody has taken, and the methods of those that are still there. */
  get unread(): { count: number; methods: string[] } {
    const pushes = [...this.#byMethod.values()].flat().filter(({ isPush }) => isPush);
    return {
      count: pushes.length + this.#droppedPushes,
      methods: [...new Set(pushes.map(({ method }) => method))],
    };
  }

  get methods(): string[] {
    return [...this.#byMethod.keys()];
  }

  /** The most talkative method gives way, so that a flood of log lines does not push out a rare message. */
  #dropOne(): void {
    let longest: Message[] = [];
    for (const messages of this.#byMethod.values()) if (messages.length > longest.length) longest = messages;
    this.dropped++;
    if (longest[0].isPush) this.#droppedPushes++;
    this.#remove(longest[0].method, 0);
  }

  #remove(method: string, index: number): void {
    const messages = this.#byMethod.get(method) as Message[];
    this.#bytes -= messages.splice(index, 1)[0].size;
    this.#count--;
    if (messages.length === 0) this.#byMethod.delete(method);
  }
}
