/** A named key such as `ctrl-a` or `alt-left`, or text to insert. */
export type Keypress = { name: string; text?: undefined } | { name: "text" | "paste"; text: string };

const ESC = "\x1b";
const PASTE_START = `${ESC}[200~`;
const PASTE_END = `${ESC}[201~`;
const SEQUENCE = new RegExp(`${ESC}(?:\\[([\\d;]*)([@-~])|O([A-Z]))`, "y");
const UNFINISHED = new RegExp(`^${ESC}(?:\\[[\\d;]*|O)?$`);
const PRINTABLE = /\P{Cc}+/uy;

const BY_LETTER: Record<string, string> = {
  A: "up",
  B: "down",
  C: "right",
  D: "left",
  H: "home",
  F: "end",
  Z: "shift-tab",
};
const BY_NUMBER: Record<string, string> = { 1: "home", 3: "delete", 4: "end", 7: "home", 8: "end" };
const CONTROLS: Record<string, string> = {
  "\r": "enter",
  "\n": "enter",
  "\t": "tab",
  "\x7f": "backspace",
  "\b": "backspace",
  "\x1f": "ctrl-_",
};

function controlName(char: string): string {
  return CONTROLS[char] ?? `ctrl-${String.fromCharCode(char.charCodeAt(0) + 0x60)}`;
}

/** Turns what a terminal sends into keys. Ink's own reader cannot tell a paste from typing, nor Delete from Backspace. */
export class KeyReader {
  #rest = "";
  #pasted: string[] | undefined;

  /** An Escape has come, and only time will tell whether it starts a sequence. */
  get isUndecided(): boolean {
    return this.#rest !== "" && !this.#pasted;
  }

  /** Reports an undecided sequence as the Escape key. */
  flush(): Keypress[] {
    const keys = this.isUndecided ? [{ name: "escape" }] : [];
    if (!this.#pasted) this.#rest = "";
    return keys;
  }

  read(chunk: string): Keypress[] {
    const input = this.#rest + chunk;
    const keys: Keypress[] = [];
    let at = 0;
    while (at < input.length) {
      const next = this.#pasted ? this.#readPaste(input, at, keys) : this.#readKey(input, at, keys);
      if (next === at) break;
      at = next;
    }
    this.#rest = input.slice(at);
    return keys;
  }

  #readPaste(input: string, at: number, keys: Keypress[]): number {
    const end = input.indexOf(PASTE_END, at);
    // The last few characters may be the start of the end mark.
    const stop = end >= 0 ? end : Math.max(at, input.length - PASTE_END.length);
    this.#pasted?.push(input.slice(at, stop));
    if (end < 0) return stop;
    keys.push({ name: "paste", text: (this.#pasted ?? []).join("").replace(/\r\n?/g, "\n") });
    this.#pasted = undefined;
    return end + PASTE_END.length;
  }

  #readKey(input: string, at: number, keys: Keypress[]): number {
    PRINTABLE.lastIndex = SEQUENCE.lastIndex = at;
    const text = PRINTABLE.exec(input)?.[0];
    if (text) {
      keys.push({ name: "text", text });
      return at + text.length;
    }
    if (input[at] !== ESC) {
      // Indentation in a paste that the terminal did not mark.
      const isIndent =
        input[at] === "\t" &&
        /[\r\n]\t*$/.test(input.slice(Math.max(0, at - 32), at)) &&
        at + 1 < input.length;
      keys.push(isIndent ? { name: "text", text: "\t" } : { name: controlName(input[at]) });
      return at + (input.startsWith("\r\n", at) ? 2 : 1);
    }
    if (input.startsWith(PASTE_START, at)) {
      this.#pasted = [];
      return at + PASTE_START.length;
    }
    const [sequence, parameters = "", final, letter] = SEQUENCE.exec(input) ?? [];
    if (sequence) {
      const [number, modifiers = "1"] = parameters.split(";");
      const name = (final === "~" ? BY_NUMBER[number] : BY_LETTER[final ?? letter]) ?? "unknown";
      // Modifiers above 2 are Alt, Ctrl or both, which all mean "by word".
      keys.push({ name: Number(modifiers) > 2 ? `alt-${name}` : name });
      return at + sequence.length;
    }
    if (input.length - at < 32 && UNFINISHED.test(input.slice(at))) return at;
    const char = input[at + 1];
    keys.push({ name: char === ESC ? "escape" : `alt-${CONTROLS[char] ?? char}` });
    return at + (char === ESC ? 1 : 2);
  }
}
