import { inputError } from "../../base/error.ts";
import { parseJson } from "../json/parse-json.ts";

/** `[]` in a path: every element when selecting, a new last one when assigning. */
export const EACH = Symbol("each");
export type Step = string | number | typeof EACH;

const STEP = /\.?\[(?:(-?\d+)|("(?:[^"\\]|\\.)*")|\*?|([^\s"'[\]]+))\]|(?:^\.?|\.)([^.[\]]+)/y;

/** Reads `Items[0].Name`, `.Quo`, `Labels["a.b"]`, `Labels[env]` or `Items[].Name`. */
export function parsePath(text: string): Step[] {
  const steps: Step[] = [];
  for (let at = text === "." ? 1 : 0; at < text.length; at = STEP.lastIndex) {
    STEP.lastIndex = at;
    const match = STEP.exec(text);
    if (!match)
      throw inputError(
        `bad path ${JSON.stringify(text)} at position ${at + 1}`,
        'write Field, A.B, Items[0] or Map["a.b"]',
      );
    const [, index, quoted, inBrackets, name = inBrackets] = match;
    steps.push(name ?? (quoted ? (parseJson(quoted) as string) : index ? Number(index) : EACH));
  }
  return steps;
}

/** The shortest text that `parsePath` reads as these steps. */
export function formatPath(steps: Step[]): string {
  const text = (step: Step) => {
    if (step === EACH) return "[]";
    return typeof step === "string" && /^[^\s.[\]"=:]+$/.test(step)
      ? `.${step}`
      : `[${JSON.stringify(step)}]`;
  };
  return steps.map(text).join("").replace(/^\./, "");
}
