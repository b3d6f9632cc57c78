import { mayHoldSecret } from "./secrets.ts";

/** One call, which counts as failed until it has succeeded. */
export interface CallRecord {
  /** It is written out only if the session is exported. */
  line(): string;
  failed: boolean;
}

/** The calls of a session, as lines for `rpc batch`, without what was typed in private. */
export class Transcript {
  /** How many calls were left out because they used a private variable. */
  withheld = 0;
  /** The server's address, or a stand-in for one that is secret. Undefined for the demo. */
  address: string | undefined;
  readonly #entries: (CallRecord | string)[] = [];

  /** Of a call that used a private variable, only the method is kept. */
  add(call: CallRecord | { withheld: string }): void {
    if ("withheld" in call) this.withheld++;
    this.#entries.push(
      "withheld" in call ? `# left out, since it used a private variable: ${call.withheld}` : call,
    );
  }

  switchServer(address: string | undefined, isPrivate: boolean): void {
    const isSecret = address !== undefined && (isPrivate || mayHoldSecret(`connect ${address}`));
    this.address = isSecret ? "ADDRESS" : address;
    if (this.#entries.length === 0) return;
    this.#entries.push(`# from here on, the server was ${isSecret ? "another" : (address ?? "the demo")}`);
  }

  lines(): string[] {
    return this.#entries.map((entry) => {
      if (typeof entry === "string") return entry;
      return entry.failed ? `# did not succeed: ${entry.line()}` : entry.line();
    });
  }
}
