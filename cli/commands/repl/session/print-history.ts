import { wordAsText } from "../../../input/arguments.ts";
import { sanitize } from "../../../output/style.ts";
import type { ReplSession } from "./session.ts";

const RECENT_LINES = 20;

/** The `history` command: the last lines, or those that contain some text, with their numbers. */
export function printHistory(session: ReplSession, words: string[]) {
  const wanted = words.map((word) => wordAsText(word, {})).join(" ");
  const numbered = session.history.entries.map((line, index) => ({ line, number: index + 1 }));
  const isCount = /^\d+$/.test(wanted);
  const matching = numbered.filter(
    ({ line }) => isCount || line.toLowerCase().includes(wanted.toLowerCase()),
  );
  const usualCount = wanted || session.output.isPiped ? matching.length : RECENT_LINES;
  const shown = matching.slice(Math.max(0, matching.length - (isCount ? Number(wanted) : usualCount)));
  if (shown.length === 0) return session.view.show({ kind: "note", text: "no such lines" });
  const width = `${numbered.length}`.length;
  const rows = shown.map(({ line, number }) => {
    const indented = sanitize(line).replaceAll("\n", `\n${" ".repeat(width + 2)}`);
    return `${session.paint("dim", `${number}`.padStart(width))}  ${indented}`;
  });
  return session.output.print({ kind: "text", text: rows.join("\n") });
}
