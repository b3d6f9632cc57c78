// As much of `node:events` as commander uses. Loading the real one is a tenth of a call's time on Bun.

type Listener = (...values: unknown[]) => void;

export class EventEmitter {
  readonly #listeners = new Map<string, Listener[]>();

  on(event: string, listener: Listener): this {
    this.#listeners.set(event, [...(this.#listeners.get(event) ?? []), listener]);
    return this;
  }

  emit(event: string, ...values: unknown[]): boolean {
    for (const listener of this.#listeners.get(event) ?? []) listener.apply(this, values);
    return this.#listeners.has(event);
  }

  listenerCount(event: string): number {
    return this.#listeners.get(event)?.length ?? 0;
  }
}
