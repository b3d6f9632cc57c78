import { StatementReader, statementsIn } from "../../../script/reader.ts";
import type { History } from "../session/history.ts";
import type { Completion } from "./completion.ts";
import type { Keypress } from "./keys.ts";
import { LineEditor } from "./line-editor.ts";

const newReader = () => new StatementReader({ showsValues: true });

export interface PromptHost {
  complete(beforeCursor: string): Promise<Completion>;
  submit(statements: string[]): void;
  clearScreen(): void;
  leave(): void;
}

export interface Menu extends Completion {
  /** -1 until one is chosen. */
  selected: number;
}

export interface HistorySearch {
  query: string;
  /** The index of the history entry that is shown, or -1 if none has matched. */
  index: number;
  failing: boolean;
  /** What was being typed before. */
  original: string;
}

function commonPrefix(texts: string[]): string {
  return texts.reduce((prefix, text) => {
    let length = 0;
    while (length < prefix.length && prefix[length] === text[length]) length++;
    return prefix.slice(0, length);
  });
}

/** What keys do to the line being typed: editing, history, search and completion. */
export class Prompt {
  readonly editor = new LineEditor();
  menu: Menu | undefined;
  search: HistorySearch | undefined;
  readonly #history: History;
  readonly #host: PromptHost;
  /** Which entry Up has reached, and the line that was left for it. */
  #browsing: { index: number; draft: string } | undefined;
  /** The lines above the last one, already read, so that Enter in a long unmarked paste stays quick. */
  #continued: { text: string; reader: StatementReader } | undefined;

  constructor(history: History, host: PromptHost) {
    this.#history = history;
    this.#host = host;
  }

  /** The grey text that Right would accept. */
  get suggestion(): string {
    const { text, cursor } = this.editor;
    if (cursor < text.length || this.menu || this.search) return "";
    return this.#history.suggest(text)?.slice(text.length) ?? "";
  }

  clear(): void {
    this.editor.reset();
    this.menu = this.search = this.#browsing = this.#continued = undefined;
  }

  /** Returns a promise only while a completion is being looked up. */
  press(key: Keypress): Promise<void> | undefined {
    if ((this.search && this.#searchKey(this.search, key)) || (this.menu && this.#menuKey(this.menu, key)))
      return undefined;
    if (key.name === "tab") return this.#complete();
    const { editor } = this;
    const suggestion = ["right", "end", "ctrl-e", "ctrl-f"].includes(key.name) ? this.suggestion : "";
    if (key.text !== undefined) editor.insert(key.text);
    else if (suggestion) editor.insert(suggestion);
    else if (key.name === "enter") this.#enter();
    else if (key.name === "alt-enter") editor.insert("\n");
    else if (key.name === "up" || key.name === "ctrl-p") this.#step(-1);
    else if (key.name === "down" || key.name === "ctrl-n") this.#step(1);
    else if (key.name === "ctrl-r")
      this.search = { query: "", index: -1, failing: false, original: editor.text };
    else if (key.name === "ctrl-l") this.#host.clearScreen();
    else if (key.name === "ctrl-d" && editor.text === "") this.#host.leave();
    else editor.press(key.name);
    return undefined;
  }

  #enter(): void {
    const { editor } = this;
    const { text } = editor;
    const known =
      this.#continued && text.startsWith(this.#continued.text)
        ? this.#continued
        : { text: "", reader: newReader() };
    for (const line of text.slice(known.text.length).split("\n")) known.reader.add(line, 0);
    const { opening } = known.reader;
    if (opening) {
      this.#continued =
        editor.cursor === text.length ? { text: `${text}\n`, reader: known.reader } : undefined;
      // Only an indented line goes on after a backslash.
      return void editor.insert(opening === "backslash" ? `\n${/^ */.exec(text)?.[0]}  ` : "\n");
    }
    const statements = statementsIn(text, newReader()).map((each) => each.typed ?? each.text);
    for (const statement of statements) this.#history.add(statement);
    this.clear();
    // A blank line or a comment is still echoed.
    this.#host.submit(statements.length > 0 ? statements : [text]);
  }

  #step(direction: -1 | 1): void {
    const { editor } = this;
    const { entries } = this.#history;
    // A recalled entry is passed over whole, however many lines it has.
    const isUntouched =
      this.#browsing && entries[this.#browsing.index] === editor.text && editor.cursor === editor.text.length;
    if (!isUntouched && editor.moveLine(direction)) return;
    const { index, draft } = this.#browsing ?? { index: entries.length, draft: editor.text };
    const next = index + direction;
    if (next < 0 || next > entries.length) return;
    this.#browsing = next === entries.length ? undefined : { index: next, draft };
    editor.reset(entries[next] ?? draft);
  }

  /** True if the key was the search's. Any other ends the search and then has its usual effect. */
  #searchKey(search: HistorySearch, key: Keypress): boolean {
    const { entries } = this.#history;
    if (key.text !== undefined) search.query += key.text;
    else if (key.name === "backspace") search.query = [...search.query].slice(0, -1).join("");
    else if (key.name !== "ctrl-r") {
      this.search = undefined;
      if (key.name === "ctrl-g") this.editor.reset(search.original);
      return key.name === "ctrl-g" || key.name === "escape" || key.name === "tab";
    }
    const before = key.name === "ctrl-r" && search.index >= 0 ? search.index : entries.length;
    const found = this.#history.search(search.query, before);
    search.failing = found < 0;
    if (found >= 0) {
      search.index = found;
      this.editor.reset(entries[found]);
    }
    return true;
  }

  /** True if the key was the menu's. Any other closes the menu and then has its usual effect. */
  #menuKey(menu: Menu, { name }: Keypress): boolean {
    const direction = name === "tab" || name === "down" ? 1 : name === "shift-tab" || name === "up" ? -1 : 0;
    if (direction === 0) {
      this.menu = undefined;
      return name === "escape" || (name === "enter" && menu.selected >= 0);
    }
    const count = menu.candidates.length;
    menu.selected =
      menu.selected < 0 && direction < 0 ? count - 1 : (menu.selected + direction + count) % count;
    this.editor.replace(menu.start, this.editor.cursor, menu.candidates[menu.selected].text);
    return true;
  }

  async #complete(): Promise<void> {
    const { editor } = this;
    const { text, cursor } = editor;
    const { start, candidates } = await this.#host.complete(text.slice(0, cursor));
    if (candidates.length === 0 || editor.text !== text) return;
    const shared = commonPrefix(candidates.map((candidate) => candidate.text));
    if (candidates.length > 1) {
      if (shared.length >= cursor - start) editor.replace(start, cursor, shared);
      this.menu = { start, candidates, selected: -1 };
      return;
    }
    // A single match also replaces the rest of the name, and the space or = that it ends in.
    const nameEnd = cursor + (/^[\w.]*/.exec(text.slice(cursor))?.[0].length ?? 0);
    const hasSameEnding = /\W$/.test(shared) && text[nameEnd] === shared.at(-1);
    editor.replace(start, hasSameEnding ? nameEnd + 1 : nameEnd, shared);
  }
}
