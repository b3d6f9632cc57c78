export interface Counts {
  passed: number;
  failed: number;
  skipped: number;
}

export interface Runtime {
  name: string;
  command(file: string): string[];
  env?: Record<string, string>;
  /** Reads a file's output, which has no colours. */
  count(output: string): Counts;
  /** The folders whose tests mean something on it. */
  folders: string[];
  /** The script that builds what it runs. */
  buildScript?: string;
}

/** A test may take as long as its file: the runner ends a file that hangs. */
const NO_TEST_TIMEOUT = ["--timeout", "0"];

function lastNumber(output: string, pattern: RegExp): number {
  const matches = [...output.matchAll(pattern)];
  return Number(matches.at(-1)?.[1] ?? 0);
}

export const BUN: Runtime = {
  name: "Bun",
  command: (file) => ["bun", "test", ...NO_TEST_TIMEOUT, `./${file}`],
  count: (output) => ({
    passed: lastNumber(output, /^ *(\d+) pass$/gm),
    failed: lastNumber(output, /^ *(\d+) fail$/gm),
    skipped: lastNumber(output, /^ *(\d+) skip$/gm),
  }),
  folders: ["test/"],
};

/** Deno's own summary counts a group as a test too, so this counts the lines of the tests alone. */
function countOnDeno(output: string): Counts {
  const lines = (pattern: RegExp) => output.match(pattern)?.length ?? 0;
  const groups = lines(/^( *)\S.* \.\.\.$(?=\n\1 {2}\S)/gm);
  const failedGroups = lines(/ \.\.\. FAILED \(due to /g);
  return {
    passed: Math.max(0, lines(/ \.\.\. ok \(/g) - (groups - failedGroups)),
    failed: lines(/ \.\.\. FAILED \(/g) - failedGroups,
    skipped: lines(/ \.\.\. ignored \(/g),
  };
}

export const DENO: Runtime = {
  name: "Deno",
  command: (file) => ["deno", "test", "-A", "--no-check", file],
  count: countOnDeno,
  folders: ["test/lib/", "test/cli/", "test/faults/"],
};

export const NODE: Runtime = {
  ...BUN,
  name: "Node",
  env: { TEST_COMMAND: "node" },
  folders: ["test/cli/"],
  buildScript: "scripts/build.ts",
};

export const EXECUTABLE: Runtime = {
  ...BUN,
  name: "executable",
  env: { TEST_COMMAND: "compiled" },
  folders: ["test/cli/"],
  buildScript: "scripts/compile.ts",
};
