import manifest from "../../../../package.json" with { type: "json" };
import { onEverySignal } from "../../../app/interrupt.ts";
import { EXIT } from "../../../output/exit-code.ts";
import { divertNotes } from "../../../output/messages.ts";
import { paintFor } from "../../../output/style.ts";
import { StatementReader, statementsIn } from "../../../script/reader.ts";
import type { RpcTarget } from "../../../target/target.ts";
import { History, historyPath } from "../session/history.ts";
import { ReplSession } from "../session/session.ts";
import type { ViewEntry } from "../session/view-entry.ts";
import { complete } from "./completion.ts";
import { formatEntry } from "./format-entry.ts";
import { buildFrame } from "./frame.ts";
import { echoOf } from "./input-rows.ts";
import type { Keypress } from "./keys.ts";
import { Prompt } from "./prompt.ts";
import { Screen } from "./screen.ts";

/** Joins a session, a prompt and a screen. */
export class InteractiveRepl {
  readonly #paint = paintFor("stdout");
  readonly #screen: Screen = new Screen(() =>
    buildFrame(this.#session, this.#prompt, this.#running && this.#statements.length, this.#screen),
  );
  #session!: ReplSession;
  #prompt!: Prompt;
  /** Lines entered while an earlier one was running. */
  #statements: string[] = [];
  #running: Promise<void> | undefined;
  /** Keys pressed while a completion was being looked up. */
  #keys: Keypress[] = [];
  #completing = false;
  #leave = () => {};

  async run(target: RpcTarget, variables: Map<string, unknown>): Promise<number> {
    const screen = this.#screen;
    const view = {
      show: (entry: ViewEntry) => this.#show(entry),
      changed: () => screen.refresh(),
      columns: () => screen.columns,
      rows: () => screen.rows,
      paint: this.#paint,
      lendTerminal: () => screen.lend(),
    };
    const session = await ReplSession.create(target, view, { isInteractive: true, variables });
    this.#session = session;
    const left = new Promise<void>((resolve) => {
      this.#leave = resolve;
    });
    this.#greet(target);
    session.history = new History(historyPath(), this.#note);
    this.#prompt = new Prompt(session.history, {
      complete: (line) => complete(session, line),
      submit: (statements) => this.#submit(statements),
      clearScreen: () => void this.#show({ kind: "clear" }),
      leave: () => this.#leaveWhenIdle(),
    });
    screen.open((keys) => this.#receive(keys), this.#leave);
    divertNotes(this.#note);
    onEverySignal("SIGINT", () => this.#interrupt());
    session.client.connect().then(
      () => session.preloadMethods(),
      (error) => (session.client.state === "disconnected" ? this.#show({ kind: "error", error }) : undefined),
    );
    await left;
    await session.close();
    divertNotes(undefined);
    screen.close();
    return EXIT.ok;
  }

  #greet({ address }: RpcTarget): void {
    const paint = this.#paint;
    const title = paint("bold", `rpc ${manifest.version}`);
    const greeting =
      address === undefined
        ? `${title} ${paint("dim", "on the built-in demo server")}\nTry ${paint("bold", "Arith.Multiply A=7 B=8")}`
        : `${title}\nType ${paint("bold", "Service.Method Field=value")}`;
    this.#show({
      kind: "text",
      text: `${greeting}\n${paint("dim", "Tab completes · help · Ctrl-D leaves")}`,
    });
  }

  #show(entry: ViewEntry): Promise<void> | undefined {
    return this.#screen.append(formatEntry(entry, this.#screen.columns - 1, this.#paint));
  }

  readonly #note = (text: string) => void this.#show({ kind: "note", text });

  #receive(keys: Keypress[]): void {
    for (const key of keys) {
      if (key.name === "ctrl-c") this.#interrupt();
      else if (key.name === "ctrl-z") this.#screen.suspend();
      else {
        this.#keys.push(key);
        this.#pressKeys();
      }
    }
    this.#screen.refresh();
  }

  #pressKeys(): void {
    while (!this.#completing && this.#keys.length > 0) {
      const lookup = this.#prompt.press(this.#keys.shift() as Keypress);
      this.#completing = lookup !== undefined;
      void lookup?.then(() => {
        this.#completing = false;
        this.#pressKeys();
        this.#screen.refresh();
      });
    }
  }

  #interrupt(): void {
    this.#keys = [];
    if (this.#running) {
      if (this.#statements.length > 0) this.#note(`not run: ${this.#statements.length} queued`);
      this.#statements = [];
      this.#session.interrupt();
    } else if (this.#prompt.editor.text === "" && !this.#prompt.search && !this.#prompt.menu) {
      this.#note("Ctrl-D or quit leaves");
    } else this.#prompt.clear();
    this.#screen.refresh();
  }

  #leaveWhenIdle(): void {
    if (this.#running) this.#statements.push("quit");
    else this.#session.leave();
    if (this.#session.finished) this.#leave();
  }

  #submit(statements: string[]): void {
    for (const statement of statements) this.#statements.push(statement);
    this.#running ??= this.#runStatements().finally(() => {
      this.#running = undefined;
      this.#screen.refresh();
    });
  }

  async #runStatements(): Promise<void> {
    // Only the first was entered with every earlier result on the screen.
    let isUnattended = false;
    for (let next = this.#statements.shift(); next !== undefined; next = this.#statements.shift()) {
      this.#screen.append(`${echoOf(next, this.#paint)}\n`);
      for (const { text, fault } of statementsIn(next, new StatementReader({ showsValues: true })))
        await (fault ? this.#session.reject(text, fault) : this.#session.execute(text, { isUnattended }));
      isUnattended = true;
      if (this.#session.finished) return this.#leave();
    }
  }
}
