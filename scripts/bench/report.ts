// The tables of docs/benchmarks.md, with a column for each runtime.

export const MIB = 2 ** 20;

const TABLES = {
  "Against Go": ["Work", "Baseline", "Figure"],
  Growth: ["Work", "Figure"],
  Amounts: ["Work", "Unit"],
};

/** One figure on one runtime. */
export interface Row {
  table: keyof typeof TABLES;
  /** The cells before the figures. */
  labels: string[];
  text: string;
}

export function againstGo(work: string, baseline: string, figure: string, ratio: number): Row {
  return { table: "Against Go", labels: [work, baseline, figure], text: ratio.toFixed(2) };
}

export function growth(work: string, figure: string, ratio: number): Row {
  return { table: "Growth", labels: [work, figure], text: ratio.toFixed(2) };
}

export function amount(work: string, unit: string, value: number): Row {
  return { table: "Amounts", labels: [work, unit], text: value.toFixed(0) };
}

const line = (cells: string[]) => `| ${cells.join(" | ")} |`;

export class Report {
  readonly #runtimes: string[];
  readonly #lines = new Map<string, { row: Row; figures: string[] }>();

  constructor(runtimes: string[]) {
    this.#runtimes = runtimes;
  }

  add(runtime: string, rows: Row[]): void {
    for (const row of rows) {
      const key = line(row.labels);
      const entry = this.#lines.get(key) ?? { row, figures: this.#runtimes.map(() => "") };
      entry.figures[this.#runtimes.indexOf(runtime)] = row.text;
      this.#lines.set(key, entry);
    }
  }

  toMarkdown(): string {
    const sections = Object.entries(TABLES).flatMap(([title, headings]) => {
      const entries = [...this.#lines.values()].filter(({ row }) => row.table === title);
      if (entries.length === 0) return [];
      const columns = [...headings, ...this.#runtimes];
      const body = entries.map(({ row, figures }) => line([...row.labels, ...figures]));
      return [[`## ${title}\n`, line(columns), `|${"---|".repeat(columns.length)}`, ...body].join("\n")];
    });
    return sections.join("\n\n");
  }
}
