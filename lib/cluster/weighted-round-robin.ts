export interface Weighted {
  address: string;
  weight: number;
}

/** A server with no weight is chosen only when no other is on offer. */
function eligible(servers: Weighted[]): Weighted[] {
  const weighted = servers.filter(({ weight }) => weight > 0);
  return weighted.length > 0 ? weighted : servers.map(({ address }) => ({ address, weight: 1 }));
}

function drawByWeight(servers: Weighted[], total: number, random: () => number): Weighted {
  let point = random() * total;
  for (const server of servers) {
    point -= server.weight;
    if (point < 0) return server;
  }
  return servers[0];
}

/** Each turn adds its weight to every server's credit. The one with most is chosen, and loses the total. */
export class WeightedRoundRobin {
  readonly #credits = new Map<string, number>();
  readonly #random: () => number;

  constructor(random = Math.random) {
    this.#random = random;
  }

  /** The address of one of `servers`, which must not be empty. */
  next(servers: Weighted[]): string {
    const offered = eligible(servers);
    const total = offered.reduce((sum, { weight }) => sum + weight, 0);
    // The first choice is random, or commands that make one call each would all go to the heaviest server.
    const drawn = offered.some(({ address }) => this.#credits.has(address))
      ? undefined
      : drawByWeight(offered, total, this.#random);
    for (const server of offered) this.#credits.set(server.address, this.#creditOf(server) + server.weight);
    const chosen = drawn ?? offered.reduce((a, b) => (this.#creditOf(b) > this.#creditOf(a) ? b : a));
    this.#credits.set(chosen.address, this.#creditOf(chosen) - total);
    return chosen.address;
  }

  #creditOf({ address }: Weighted): number {
    return this.#credits.get(address) ?? 0;
  }
}
