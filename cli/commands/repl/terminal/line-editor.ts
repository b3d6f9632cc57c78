const graphemes = new Intl.Segmenter();
/** No character that people type is longer, and looking no further keeps a huge line quick. */
const LONGEST_GRAPHEME = 64;
const WORD_CHARACTER = /[\p{L}\p{N}\p{M}_\u{d800}-\u{dfff}]/u;
const MAX_UNDO = 100;
/** Readline's keys for moving, each with the key that does the same. */
const SAME_MOVE: Record<string, string> = {
  "ctrl-b": "left",
  "ctrl-f": "right",
  "ctrl-a": "home",
  "ctrl-e": "end",
  "alt-b": "alt-left",
  "alt-f": "alt-right",
};

/** A text and a cursor, with the usual readline operations. */
export class LineEditor {
  text = "";
  cursor = 0;
  #killed = "";
  #undo: [string, number][] = [];
  /** What the last key did, so that runs of typing undo, and runs of killing yank, as one. */
  #last: "insert" | "kill" | undefined;

  reset(text = ""): void {
    this.text = text;
    this.cursor = text.length;
    this.#undo = [];
    this.#last = undefined;
  }

  insert(text: string): void {
    this.replace(this.cursor, this.cursor, text, text.length === 1 ? "insert" : undefined);
  }

  replace(from: number, to: number, text: string, kind?: "insert" | "kill"): void {
    if (kind !== "insert" || this.#last !== kind)
      this.#undo = [...this.#undo.slice(1 - MAX_UNDO), [this.text, this.cursor]];
    this.text = this.text.slice(0, from) + text + this.text.slice(to);
    this.cursor = from + text.length;
    this.#last = kind;
  }

  /** Carries out an editing key. False if it is not one. */
  press(key: string): boolean {
    const move = this.#destination(SAME_MOVE[key] ?? key);
    const erase = this.#erasedTo(key);
    if (move !== undefined) [this.cursor, this.#last] = [move, undefined];
    else if (erase !== undefined) this.#erase(erase, !["backspace", "delete", "ctrl-d"].includes(key));
    else if (key === "ctrl-y") this.replace(this.cursor, this.cursor, this.#killed);
    else if (key === "ctrl-t") this.#transpose();
    else if (key === "ctrl-_")
      [[this.text, this.cursor], this.#last] = [this.#undo.pop() ?? [this.text, this.cursor], undefined];
    else return false;
    return true;
  }

  /** Moves to the line above or below. False if there is none. */
  moveLine(direction: -1 | 1): boolean {
    const [start, end] = [this.#lineStart(this.cursor), this.#lineEnd(this.cursor)];
    if (direction < 0 ? start === 0 : end === this.text.length) return false;
    const target = direction < 0 ? this.#lineStart(start - 1) : end + 1;
    let cursor = target;
    while (cursor - target < this.cursor - start && cursor < this.#lineEnd(target))
      cursor = this.#next(cursor);
    this.cursor = cursor;
    return true;
  }

  #destination(key: string): number | undefined {
    if (key === "left") return this.#previous(this.cursor);
    if (key === "right") return this.#next(this.cursor);
    if (key === "home") return this.#lineStart(this.cursor);
    if (key === "end") return this.#lineEnd(this.cursor);
    if (key === "alt-left") return this.#pastWord(-1, WORD_CHARACTER);
    return key === "alt-right" ? this.#pastWord(1, WORD_CHARACTER) : undefined;
  }

  #erasedTo(key: string): number | undefined {
    const moveOver: Record<string, string> = {
      backspace: "left",
      delete: "right",
      "ctrl-d": "right",
      "ctrl-u": "home",
      "ctrl-k": this.text[this.cursor] === "\n" ? "right" : "end",
      "alt-backspace": "alt-left",
      "alt-d": "alt-right",
      "alt-delete": "alt-right",
    };
    return key === "ctrl-w" ? this.#pastWord(-1, /\S/) : this.#destination(moveOver[key]);
  }

  #erase(to: number, kills: boolean): void {
    const [from, end] = to < this.cursor ? [to, this.cursor] : [this.cursor, to];
    if (from === end) return;
    const [text, earlier] = [this.text.slice(from, end), this.#last === "kill" ? this.#killed : ""];
    if (kills) this.#killed = to < this.cursor ? text + earlier : earlier + text;
    this.replace(from, end, "", kills ? "kill" : undefined);
  }

  #transpose(): void {
    const middle = this.cursor === this.text.length ? this.#previous(this.cursor) : this.cursor;
    const [from, to] = [this.#previous(middle), this.#next(middle)];
    if (from < middle) this.replace(from, to, this.text.slice(middle, to) + this.text.slice(from, middle));
  }

  #pastWord(direction: -1 | 1, inWord: RegExp): number {
    let at = this.cursor;
    const ahead = () => this.text[direction < 0 ? at - 1 : at];
    while (ahead() !== undefined && !inWord.test(ahead())) at += direction;
    while (ahead() !== undefined && inWord.test(ahead())) at += direction;
    return at;
  }

  #previous(at: number): number {
    const before = [...graphemes.segment(this.text.slice(Math.max(0, at - LONGEST_GRAPHEME), at))];
    return at - (before.at(-1)?.segment.length ?? 0);
  }

  #next(at: number): number {
    const [first] = graphemes.segment(this.text.slice(at, at + LONGEST_GRAPHEME));
    return at + (first?.segment.length ?? 0);
  }

  #lineStart(at: number): number {
    return at === 0 ? 0 : this.text.lastIndexOf("\n", at - 1) + 1;
  }

  #lineEnd(at: number): number {
    const end = this.text.indexOf("\n", at);
    return end < 0 ? this.text.length : end;
  }
}
