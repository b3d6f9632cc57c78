export interface Counts {
  passed: number;
  failed: number;
  skipped: number;
}

export interface Runtime {
  name: string;
  /** `leftOut` matches the names of tests that are not to run. */
  command(file: string, leftOut?: RegExp): string[];
  env?: Record<string, string>;
  /** Reads a file's output, which has no colours. */
  count(output: string): Counts;
  /** The folders and files whose tests mean something on it. */
  paths: string[];
  /** The script that builds what it runs, where the tests do not. */
  buildScript?: string;
}

const COMMAND_TESTS = ["test/cli/", "test/docs/"];
/** The docs' examples, and what a build changes: the terminal's code, the Go parser, and the loading of modules. */
const SOURCE_SMOKE = [
  "test/docs/examples.test.ts",
  "test/cli/commands/repl/terminal.test.ts",
  "test/cli/commands/describe.test.ts",
  "test/cli/commands/serve/serve.test.ts",
];

/** A test may take as long as its file: the runner ends a file that hangs. */
const NO_TEST_TIMEOUT = ["--timeout", "0"];

function lastNumber(output: string, pattern: RegExp): number {
  const matches = [...output.matchAll(pattern)];
  return Number(matches.at(-1)?.[1] ?? 0);
}

const allBut = (names?: RegExp) => (names ? ["--test-name-pattern", `^(?!.*(${names.source}))`] : []);

export const BUN: Runtime = {
  name: "Bun",
  command: (file, leftOut) => ["bun", "test", ...NO_TEST_TIMEOUT, ...allBut(leftOut), `./${file}`],
  count: (output) => ({
    passed: lastNumber(output, /^ *(\d+) pass$/gm),
    failed: lastNumber(output, /^ *(\d+) fail$/gm),
    skipped: lastNumber(output, /^ *(\d+) skip$/gm),
  }),
  paths: ["test/"],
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

const DENO: Runtime = {
  name: "Deno",
  command: (file) => ["deno", "test", "-A", "--no-check", file],
  count: countOnDeno,
  paths: ["test/lib/", "test/faults/", ...COMMAND_TESTS],
};

const FROM_SOURCE = { env: { TEST_COMMAND: "source" }, paths: SOURCE_SMOKE };

export const RUNTIMES: Runtime[] = [
  BUN,
  DENO,
  { ...BUN, name: "Node", env: { TEST_COMMAND: "node" }, paths: COMMAND_TESTS },
  {
    ...BUN,
    name: "executable",
    env: { TEST_COMMAND: "compiled" },
    paths: COMMAND_TESTS,
    buildScript: "scripts/compile.ts",
  },
  { ...BUN, ...FROM_SOURCE, name: "Bun, from source" },
  { ...DENO, ...FROM_SOURCE, name: "Deno, from source" },
];
