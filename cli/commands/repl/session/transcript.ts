import type { RpcTarget } from "../../../target/target.ts";
import { mayHoldSecret } from "./secrets.ts";

/** One call, which counts as failed until it has succeeded. */
export interface CallRecord {
  /** It is written out only if the session is exported. */
  line(): string;
  failed: boolean;
}

const asWord = (text: string) => (/^[\w:/.+@-]+$/.test(text) ? text : JSON.stringify(text));

/** The calls of a session, as lines for `rpc batch`, without what was typed in private. */
export class Transcript {
  /** How many calls were left out because they used a private variable. */
  withheld = 0;
  /** The words that name the server, with a stand-in for one that is secret. None for the demo. */
  server: string[] = [];
  /** Its calls went to more than one server. */
  hasSwitched = false;
  #last: string[] | undefined;
  readonly #entries: (CallRecord | string)[] = [];

  /** Of a call that used a private variable, only the method is kept. */
  add(call: CallRecord | { withheld: string }): void {
    if ("withheld" in call) this.withheld++;
    this.#entries.push(
      "withheld" in call ? `# left out, since it used a private variable: ${call.withheld}` : call,
    );
  }

  switchServer({ address, flags }: RpcTarget, isPrivate: boolean): void {
    const shown = (each: string) => (isPrivate || mayHoldSecret(`connect ${each}`) ? "ADDRESS" : each);
    const { addresses = [], all } = flags;
    const group = addresses.length > 1 ? addresses.flatMap((each) => ["-a", shown(each)]) : undefined;
    const words = [...(group ?? (address === undefined ? [] : [shown(address)])), ...(all ? ["--all"] : [])];
    const isSame = words.join() === this.#last?.join();
    this.#last = words;
    // The servers of `--all` are still needed after a later connect.
    if (group || !this.server.includes("-a")) this.server = words;
    if (this.#entries.length === 0 || isSame) return;
    // It is a comment, so that a file which is run against one server never turns to another by itself.
    this.hasSwitched = true;
    this.#entries.push(`# \\connect ${words.map(asWord).join(" ") || "demo"}`);
  }

  lines(): string[] {
    return this.#entries.map((entry) => {
      if (typeof entry === "string") return entry;
      return entry.failed ? `# did not succeed: ${entry.line()}` : entry.line();
    });
  }
}
