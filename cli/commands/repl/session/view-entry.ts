import type { Paint } from "../../../output/style.ts";

/** What a line prints, and so what a pipe or the pager can take. */
export type Printable =
  /** `label` says where a value came from, when it is not simply the answer to the last line. */
  | { kind: "result"; value: unknown; milliseconds?: number; label?: string; table?: boolean }
  /** One value of a stream, a pushed message or a callback. */
  | { kind: "event"; value: unknown; label?: string }
  /** Values to show a line each. */
  | { kind: "lines"; values: unknown[] }
  /** The output of a command, already safe for a terminal. */
  | { kind: "text"; text: string };

/** Something that a session has to show. Views decide how. */
export type ViewEntry =
  | Printable
  | { kind: "error"; error: unknown; label?: string }
  | { kind: "note"; text: string }
  | { kind: "clear" };

export interface SessionView {
  /** May return a promise, to hold a stream back. */
  show(entry: ViewEntry): void | Promise<void>;
  /** The status, or what is known of the server, has changed. */
  changed?(): void;
  columns?(): number;
  rows?(): number;
  paint?: Paint;
  /** Lets another program use the terminal, until the function that it returns is called. */
  lendTerminal?(): () => void;
}
