import { FEWER_ROUNDS, LEFT_OUT_FILES, LEFT_OUT_TESTS } from "./quick.ts";
import { BUN, RUNTIMES, type Runtime } from "./runtimes.ts";

export interface Job {
  file: string;
  runtime: Runtime;
  /** Matches the names of the tests that are not to run. */
  leftOut?: RegExp;
  env?: Record<string, string>;
}

/** A file that the quick suite cuts is a long one. These start first, so that no core is left with one at the end. */
const LONG_FILES = [...LEFT_OUT_FILES, ...Object.keys(FEWER_ROUNDS), ...Object.keys(LEFT_OUT_TESTS)];

function rankOf({ file }: Job): number {
  return LONG_FILES.includes(file) ? LONG_FILES.indexOf(file) : LONG_FILES.length;
}

const longestFirst = (jobs: Job[]) => jobs.sort((a, b) => rankOf(a) - rankOf(b));

export function quickJobs(files: string[]): Job[] {
  const jobs = files
    .filter((file) => !LEFT_OUT_FILES.includes(file))
    .map((file) => ({ file, runtime: BUN, leftOut: LEFT_OUT_TESTS[file], env: FEWER_ROUNDS[file] }));
  return longestFirst(jobs);
}

/** Each file on each runtime where it means something. */
export function fullJobs(files: string[]): Job[] {
  const jobs = RUNTIMES.flatMap((runtime) =>
    files
      .filter((file) => runtime.paths.some((path) => file.startsWith(path)))
      .map((file) => ({ file, runtime })),
  );
  return longestFirst(jobs);
}

export const isInQuickSuite = ({ file, runtime }: Job) => runtime === BUN && !LONG_FILES.includes(file);

/** The files that the plan names, and that have been moved or deleted since. */
export function missingFiles(files: string[]): string[] {
  const named = [...LONG_FILES, ...RUNTIMES.flatMap(({ paths }) => paths)];
  return named.filter((path) => !files.some((file) => file.startsWith(path)));
}
