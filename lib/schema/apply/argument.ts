import type { Notes } from "../../value/conform/notes.ts";
import type { GoType } from "../../value/type/types.ts";
import type { MethodInfo } from "../method-info.ts";

/** An argument ready to encode. */
export interface Argument {
  value: unknown;
  /** Absent on a protocol that carries no types, unless one was stated. */
  type?: GoType;
}

/** What a caller gave for one call, and what is known of its method. */
export interface Given {
  method: string;
  args: unknown;
  /** The type that the caller stated. */
  stated: GoType | undefined;
  /** The method as the schema has it. */
  source: MethodInfo | undefined;
  probe: boolean;
  allowUnknownFields: boolean;
  /** The argument is for a handler that decodes it itself, rather than a list of parameters. */
  raw: boolean;
  /** Collects what is assumed on the way. */
  notes: Notes;
}
