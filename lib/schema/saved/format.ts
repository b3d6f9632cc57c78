import { textOfHead } from "../../codec/text.ts";
import type { Field, GoType } from "../../value/type/types.ts";
import type { MethodInfo } from "../method-info.ts";

// A saved schema is the model as JSON. Types may contain themselves, so most stand in one list and are referred to
// by their id. Names from Go are always values and never keys, so the same text is safe as a JavaScript literal.

export const SAVED_MARK = "netrpc-cli";
export const SAVED_VERSION = 1;

/** A predeclared type's name, the id of a listed type, or a small nameless type in place. */
export type SavedReference = string | SavedType;

type KeysOfEach<Union> = Union extends unknown ? Extract<keyof Union, string> : never;

/** Every property of a Go type. The writer and the reader must list each, so a new one cannot be forgotten. */
export type TypeProperty = KeysOfEach<GoType>;

export type SavedType = { id?: string } & { [Property in TypeProperty]?: unknown };

export type SavedField = Omit<Field, "type"> & { type: SavedReference };

/** An integer is written as text, since tools that rewrite JSON round large numbers. */
export type SavedConstant = { name: string; doc?: string } & ({ integer: string } | { text: string });

export type SavedMethod = Omit<MethodInfo, "args" | "params" | "reply"> & {
  args?: SavedReference;
  params?: SavedReference[];
  reply?: SavedReference;
};

/** What an interface may hold under one name. Null marks a name that the server lacks. */
export interface SavedRegistration {
  /** The number of the table that it belongs to, which interfaces give as their `concrete`. */
  table: number;
  name: string;
  type: SavedReference | null;
}

export interface SavedSchema {
  schema: typeof SAVED_MARK;
  version: number;
  methods: SavedMethod[];
  types: SavedType[];
  registered: SavedRegistration[];
}

/** A brace, perhaps after comments or the fence of a pasted block, which the reader then names as the fault. */
const JSON_OBJECT_START = /^\s*(?:(?:\/\/|#|```).*[\r\n]\s*)*\{/;

/** Any JSON object counts, since a formatter may have moved the mark to the end. No Go source starts so. */
export function startsSavedSchema(head: Uint8Array): boolean {
  return JSON_OBJECT_START.test(textOfHead(head));
}
