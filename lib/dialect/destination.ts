import type { Notes } from "../value/conform/notes.ts";
import type { Dialect } from "./dialect.ts";

/** Whom a value is written for. */
export interface Destination {
  decoder: Dialect;
  /** Other libraries that the server may have in its place. */
  alternatives: Dialect[];
  allowUnknownFields: boolean;
  notes: Notes;
}

/** Thrown where no one way of writing a value suits every library that the server may have. */
export const UNDECIDED = Symbol("undecided");
