import { BUN, DENO, EXECUTABLE, NODE, type Runtime } from "./runtimes.ts";

export interface Job {
  file: string;
  runtime: Runtime;
}

/** Longest first, so that no core is left with a long file at the end. All others take a few seconds. */
const SLOW_FILES = [
  "test/package/install.test.ts",
  "test/lib/schema/generated.test.ts",
  "test/package/typed-client.test.ts",
  "test/package/contents.test.ts",
  "test/cli/commands/call/values.test.ts",
  "test/lib/schema/real-types.test.ts",
  "test/lib/schema/real-types-executable.test.ts",
  "test/faults/proxy.test.ts",
  "test/lib/protocol/every-protocol.test.ts",
  "test/lib/generate/real-types.test.ts",
  "test/lib/schema/saved.test.ts",
  "test/lib/schema/executable.test.ts",
  "test/lib/schema/damaged-executable.test.ts",
  "test/cli/target/reflection.test.ts",
  "test/cli/commands/call/call.test.ts",
  "test/cli/commands/batch/batch.test.ts",
  "test/lib/client/many-types.test.ts",
  "test/cli/app/children.test.ts",
];

/** The docs' examples, and what differs between runtimes: the terminal, sockets, TLS, and what a build embeds. */
const COMMAND_SMOKE = ["test/docs/examples.test.ts", "test/cli/commands/repl/terminal.test.ts"];
const SMOKE_FILES = new Map([
  [DENO, [...COMMAND_SMOKE, "test/lib/protocol/every-protocol.test.ts"]],
  [NODE, [...COMMAND_SMOKE, "test/cli/target/nginx.test.ts"]],
  [
    EXECUTABLE,
    [...COMMAND_SMOKE, "test/cli/commands/serve/serve.test.ts", "test/cli/commands/describe.test.ts"],
  ],
]);

function filesFor(runtime: Runtime, allFiles: string[], isWholeMatrix: boolean): string[] {
  const smokeFiles = SMOKE_FILES.get(runtime);
  if (smokeFiles && !isWholeMatrix) return smokeFiles;
  return allFiles.filter((file) => runtime.folders.some((folder) => file.startsWith(folder)));
}

function rankOf({ file }: Job): number {
  return SLOW_FILES.includes(file) ? SLOW_FILES.indexOf(file) : SLOW_FILES.length;
}

/** Each file on each runtime that it is to run on, in the order in which to start them. */
export function planJobs(allFiles: string[], isWholeMatrix: boolean): Job[] {
  return [BUN, DENO, NODE, EXECUTABLE]
    .flatMap((runtime) => filesFor(runtime, allFiles, isWholeMatrix).map((file) => ({ file, runtime })))
    .sort((a, b) => rankOf(a) - rankOf(b));
}
