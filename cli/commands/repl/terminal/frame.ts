import stringWidth from "string-width";
import { type Paint, type Style, sanitizeLine } from "../../../output/style.ts";
import { clip } from "../../../output/table.ts";
import type { ReplSession, Status } from "../session/session.ts";
import { signatureHint } from "./completion.ts";
import { inputRows } from "./input-rows.ts";
import type { Menu, Prompt } from "./prompt.ts";

/** The part of the screen that is redrawn. No row is wider than the terminal. */
export interface PromptFrame {
  input: string[];
  assistance: string[];
  status: string;
}

const MAX_MENU_ROWS = 8;
const STATE_STYLES: Record<Status["state"], Style> = {
  idle: "dim",
  connecting: "yellow",
  connected: "green",
  disconnected: "red",
  closed: "red",
};

function menuRows({ candidates, selected }: Menu, width: number, maxRows: number, paint: Paint): string[] {
  const count = candidates.length > maxRows ? Math.max(1, maxRows - 1) : maxRows;
  const first = Math.max(0, Math.min(selected - Math.floor(count / 2), candidates.length - count));
  const shown = candidates.slice(first, first + count);
  const column = Math.min(width - 2, Math.max(...shown.map(({ label }) => stringWidth(label))));
  const rows = shown.map(({ label, detail = "" }, index) => {
    const name = clip(label, column);
    const rest =
      width - column > 8
        ? " ".repeat(column - stringWidth(name) + 2) + clip(sanitizeLine(detail), width - column - 4)
        : "";
    return (
      (first + index === selected ? `› ${paint("inverse", name)}` : `  ${name}`) +
      paint("dim", rest.trimEnd())
    );
  });
  return shown.length < candidates.length
    ? [...rows, paint("dim", clip(`  … ${candidates.length} in all`, width))]
    : rows;
}

function statusRow({ address, protocol, state, inFlight }: Status, width: number, paint: Paint): string {
  const facts = [protocol, state, ...(inFlight > 0 ? [`${inFlight} in flight`] : [])];
  const separator = width < 60 ? " " : " · ";
  // The address is the one part that may be cut.
  const place = clip(
    sanitizeLine(address.replace(`${protocol}://`, "")),
    Math.max(4, width - 2 - (separator + facts.join(separator)).length),
  );
  return `${paint(STATE_STYLES[state], "●")} ${paint("dim", clip([place, ...facts].join(separator), width - 2))}`;
}

/** `queued` is how many lines wait for the one that is running, if one is. */
export function buildFrame(
  session: ReplSession,
  prompt: Prompt,
  queued: number | undefined,
  { columns, rows }: { columns: number; rows: number },
): PromptFrame {
  const { paint } = session;
  const { editor, menu, search, suggestion } = prompt;
  const width = Math.max(8, columns - 1);
  // Rows that scroll off the top cannot be erased.
  const room = Math.max(2, rows - 3);
  const waiting =
    queued === undefined ? undefined : `waiting${queued ? `, ${queued} queued` : ""}; Ctrl-C cancels`;
  const hint = search
    ? `${search.failing ? "no match" : "search"}: ${search.query}`
    : (signatureHint(session, editor.text) ?? waiting);
  const hintRows =
    hint === undefined ? [] : [paint(search ? "yellow" : "dim", clip(`  ${sanitizeLine(hint)}`, width))];
  const assistance = menu ? menuRows(menu, width, Math.min(MAX_MENU_ROWS, room - 1), paint) : hintRows;
  const typed = { text: editor.text, cursor: editor.cursor, suggestion };
  const input = inputRows(typed, width, Math.max(1, room - assistance.length), paint);
  return { input, assistance, status: statusRow(session.status, width, paint) };
}
