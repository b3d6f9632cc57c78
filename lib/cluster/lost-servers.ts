import type { RegisteredServer } from "./layout.ts";

/** A server in Go registers again at its `UpdateInterval`, which is a minute in rpcx's examples. */
export const GRACE_MS = 90_000;

const nameOf = ({ service, address }: RegisteredServer) => `${service} ${address}`;

/** One reading of a registry. Its times are those of `performance.now()`. */
export interface Reading {
  listed: RegisteredServer[];
  at: number;
  /** When the previous reading ended, even if it failed. */
  previousAt: number;
  /** Whether the registry may have lost this server's entry, rather than been told to remove it. */
  mayHaveLost(server: RegisteredServer): boolean;
}

/** The servers that a registry has lost. They are still called until they can have registered again. */
export class LostServers {
  #deadlines = new Map<string, number>();

  get count(): number {
    return this.#deadlines.size;
  }

  /** Returns the servers in use that are no longer listed, but whose grace period has not ended. */
  among(inUse: RegisteredServer[], { listed, at, previousAt, mayHaveLost }: Reading): RegisteredServer[] {
    const present = new Set(listed.map(nameOf));
    const earlier = this.#deadlines;
    this.#deadlines = new Map();
    for (const server of inUse) {
      const name = nameOf(server);
      if (present.has(name)) continue;
      const deadline = earlier.get(name) ?? (mayHaveLost(server) ? previousAt + GRACE_MS : at);
      if (deadline > at) this.#deadlines.set(name, deadline);
    }
    return inUse.filter((server) => this.#deadlines.has(nameOf(server)));
  }
}
