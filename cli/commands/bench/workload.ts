import { type Weighted, WeightedRoundRobin } from "../../../lib/cluster/weighted-round-robin.ts";
import type { CallOptions } from "../../../lib/mod.ts";
import { markConstant } from "../../../lib/value/data/constant.ts";
import type { CallRequest } from "../../script/run-call.ts";
import type { DataRow } from "./data-file.ts";
import { errorAt } from "./source-lines.ts";
import type { ArgumentTemplate } from "./template.ts";

/** Fails if an argument does not fit the method, and runs nothing. */
type DryRun = (args: unknown) => Promise<unknown>;

/** All of a request that is the same for every call. */
export type CallSettings = Omit<CallRequest, "args">;

/** The calls of one method: all of a run, or one line of a mix. */
export interface CallSource {
  readonly settings: CallSettings;
  readonly weight: number;
  /** Says what was given for it and has gone into no call, if anything. */
  readonly unused?: string;
  nextArgument(): unknown;
  /** Checks the first argument, which also teaches a client its type. */
  checkFirst(check: DryRun): Promise<void>;
  /** Checks the other arguments that could be refused. */
  checkRest(check: DryRun): Promise<void>;
}

/** Calls that all have the same argument. */
export function repeatedCalls(settings: CallSettings, args: unknown): CallSource {
  markConstant(args);
  return {
    settings,
    weight: 1,
    nextArgument: () => args,
    checkFirst: async (check) => void (await check(args)),
    checkRest: async () => {},
  };
}

export interface TemplateLine {
  settings: CallSettings;
  weight: number;
  template: ArgumentTemplate;
  /** Where it was written, if it is part of a mix. */
  place?: string;
}

/** Calls that count from 1, and take the rows of the data in order, over and over. */
export class VariedCalls implements CallSource {
  readonly settings: CallSettings;
  readonly weight: number;
  /** The variables that its argument uses. */
  readonly variables: Set<string>;
  readonly #line: TemplateLine;
  readonly #rows: DataRow[];
  #count = 0;

  constructor(line: TemplateLine, rows: DataRow[]) {
    this.settings = line.settings;
    this.weight = line.weight;
    this.#line = line;
    const usesRow = line.template.mentionsRow;
    try {
      this.variables = line.template.variables(rows[0]);
    } catch (error) {
      throw this.#located(error, usesRow ? rows[0] : undefined);
    }
    this.#rows = this.variables.has("row") ? rows : [];
  }

  get unused(): string | undefined {
    const { place = this.settings.method } = this.#line;
    if (this.#count === 0) return `${place} was never called`;
    const left = this.#rows.length - this.#count;
    if (left <= 0) return undefined;
    return `${place} did not reach ${left} of the ${this.#rows.length} rows, from ${this.#rows[this.#count].place} on`;
  }

  nextArgument(): unknown {
    const row = this.#rows.length > 0 ? this.#rows[this.#count % this.#rows.length] : undefined;
    return this.#line.template.fill(++this.#count, row);
  }

  checkFirst(check: DryRun): Promise<void> {
    return this.#checkWith(this.#rows[0], check);
  }

  async checkRest(check: DryRun): Promise<void> {
    for (const row of this.#rows.slice(1)) await this.#checkWith(row, check);
  }

  async #checkWith(row: DataRow | undefined, check: DryRun): Promise<void> {
    try {
      await check(this.#line.template.fill(1, row));
    } catch (error) {
      throw this.#located(error, row);
    }
  }

  #located(error: unknown, row: DataRow | undefined): unknown {
    return errorAt([this.#line.place, row?.place].filter(Boolean).join(", with "), error);
  }
}

interface DryRunner {
  dryRun(method: string, args: unknown, options: CallOptions): Promise<unknown>;
}

/** What a run calls. Its sources take turns by weight, evenly spread. */
export class Workload {
  readonly sources: CallSource[];
  readonly #turns: Weighted[];
  // The first turn is not drawn at random, so that a run can be repeated.
  readonly #rotation = new WeightedRoundRobin(() => 0);

  constructor(sources: CallSource[]) {
    this.sources = sources;
    this.#turns = sources.map(({ weight }, index) => ({ address: String(index), weight }));
  }

  get methods(): string[] {
    return [...new Set(this.sources.map(({ settings }) => settings.method))];
  }

  next(): CallSource {
    return this.sources[this.sources.length === 1 ? 0 : Number(this.#rotation.next(this.#turns))];
  }

  /** Has a client learn the types, which is not what is measured. */
  async prepare(client: DryRunner): Promise<void> {
    for (const source of this.sources) await source.checkFirst(this.#checkOn(client, source));
  }

  /** Also tries every row of the data, so that a bad one is refused before any call runs. */
  async checkAll(client: DryRunner): Promise<void> {
    await this.prepare(client);
    for (const source of this.sources) await source.checkRest(this.#checkOn(client, source));
  }

  #checkOn(client: DryRunner, { settings }: CallSource): DryRun {
    return (args) => client.dryRun(settings.method, args, settings.options);
  }
}
