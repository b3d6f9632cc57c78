/** Something that a session has to show. Views decide how. */
export type Entry =
  /** `label` says where a value came from, when it is not simply the answer to the last line. */
  | { kind: "result"; value: unknown; milliseconds?: number; label?: string; table?: boolean }
  /** One value of a stream, a pushed message or a callback. */
  | { kind: "event"; value: unknown; label?: string }
  | { kind: "error"; error: unknown; label?: string }
  /** The output of a command, already safe for a terminal. */
  | { kind: "text"; text: string }
  | { kind: "note"; text: string }
  | { kind: "clear" };
