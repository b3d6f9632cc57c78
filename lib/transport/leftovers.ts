/** The steps that end one thing. Each yields the milliseconds to pause before the next. */
export type Ending = Iterable<number>;

/** Something that must not outlast this process. */
export interface Leftover {
  /** Ends it with no more delay than it needs. It may be called while an earlier ending is under way. */
  end(): Ending;
}

/**
 * The one owner of child processes and socket files. Whatever is still here when the process exits is ended
 * then. A signal that kills the process skips that, so a program turns such signals into an exit.
 */
class Leftovers {
  readonly #owned = new Set<Leftover>();
  readonly #endings = new Set<Promise<void>>();
  #watchesExit = false;
  /** Called before the first thing is owned, which is when a program has to start catching signals. */
  onFirst: (() => void) | undefined;

  /** Returns the function that ends `leftover`, after any steps of the caller's own, and then forgets it. */
  own(leftover: Leftover): (first?: Ending) => Promise<void> {
    if (!this.#watchesExit) {
      this.#watchesExit = true;
      this.onFirst?.();
      process.on("exit", () => this.#endAllNow());
    }
    this.#owned.add(leftover);
    return (first = []) => {
      const ending = this.#end(leftover, first).finally(() => this.#endings.delete(ending));
      this.#endings.add(ending);
      return ending;
    };
  }

  /** Resolves when the endings under way are over. An exit would cut their grace periods short. */
  async settled(): Promise<void> {
    await Promise.all(this.#endings);
  }

  async #end(leftover: Leftover, first: Ending): Promise<void> {
    if (!this.#owned.has(leftover)) return;
    const sleep = (pause: number) => new Promise((resolve) => setTimeout(resolve, pause));
    for (const pause of first) await sleep(pause);
    for (const pause of leftover.end()) await sleep(pause);
    this.#owned.delete(leftover);
  }

  /** No timer fires during an exit, so this blocks. The endings take turns, so that their pauses overlap. */
  #endAllNow(): void {
    const endings = new Set([...this.#owned].map((leftover) => leftover.end()[Symbol.iterator]()));
    while (endings.size > 0) {
      let longestPause = 0;
      for (const ending of endings) {
        const step = ending.next();
        if (step.done) endings.delete(ending);
        else longestPause = Math.max(longestPause, step.value);
      }
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, longestPause);
    }
  }
}

export const leftovers: Leftovers = new Leftovers();
