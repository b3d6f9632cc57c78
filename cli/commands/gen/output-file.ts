import { mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { textIfAny } from "../../../lib/codec/text.ts";
import { withFileErrors } from "../../input/files.ts";
import { ExpectationError, usageError } from "../../output/exit-code.ts";

/** What `rpc gen` has made, and how to tell an earlier file of its kind. */
export interface Generated {
  text: string;
  isOfItsKind(text: string): boolean;
  /** Removes what does not matter when two texts are compared. */
  normalise?(text: string): string;
}

/** Undefined if there is no such file, or it is a device or a pipe. Git may have given it the line ends of Windows. */
function currentText(path: string): string | undefined {
  return withFileErrors(`read ${path}`, () => {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats?.isFile() && !stats?.isDirectory()) return undefined;
    const bytes = readFileSync(path);
    return (textIfAny(bytes) ?? bytes.toString("latin1")).replaceAll("\r\n", "\n");
  });
}

function isCurrent(current: string, { text, normalise = (whole) => whole }: Generated): boolean {
  return normalise(current) === normalise(text);
}

/** Leaves a file that is up to date untouched, so that nothing that watches it starts again. */
export function writeGenerated(path: string, generated: Generated): void {
  const current = currentText(path);
  if (current !== undefined && isCurrent(current, generated)) return;
  if (current?.trim() && !generated.isOfItsKind(current))
    throw usageError(
      `${path} exists, and this command did not write it`,
      "delete it, or choose another --out",
    );
  withFileErrors(`write ${path}`, () => {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, generated.text);
  });
}

/** Fails, with the exit code of an unmet expectation, unless the file is what would be written now. */
export function checkGenerated(path: string, generated: Generated): void {
  const remedy = "run the same command without --check";
  const current = currentText(path);
  if (current === undefined) throw new ExpectationError(`${path} does not exist; ${remedy}`);
  if (isCurrent(current, generated)) return;
  const lines = current.split("\n");
  const differing = generated.text.split("\n").findIndex((line, index) => line !== lines[index]);
  const place = differing < 0 ? "at its end" : `from line ${differing + 1}`;
  throw new ExpectationError(`${path} is out of date, ${place}; ${remedy}`);
}
