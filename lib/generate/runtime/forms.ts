import { type Dialect, JSON_DECODING, ownMethod } from "../../dialect/dialect.ts";
import type { Protocol } from "../../protocol/protocol.ts";
import { type Encoding, type GoType, structureOf } from "../../value/type/types.ts";
import type { WellKnown } from "../../value/well-known/format.ts";
import { decodedAs, wellKnown } from "../../value/well-known/table.ts";

// The generator declares a type by its form, and a generated client reads a value by the same form. So what is
// declared is what arrives.

/**
 * What the values of a type are in JavaScript.
 * - `structure`: whatever the type is made of.
 * - `time`, `bigint`, `text`, `bigFloat`: the readable form of a well-known type.
 * - `ownText`, `ownBytes`: what the type's own method wrote, or null where it was left out.
 * - `unknown`: anything.
 */
export type Form = "structure" | "time" | "bigint" | "text" | "bigFloat" | "ownText" | "ownBytes" | "unknown";

/** Of the well-known types that are not read as text. */
const WELL_KNOWN_FORMS = new Map<string, Form>([
  ["time.Time", "time"],
  ["big.Int", "bigint"],
  ["big.Float", "bigFloat"],
  ["time.Duration", "structure"],
  ["slog.Level", "structure"],
  ["json.Number", "structure"],
  ["decimal.NullDecimal", "structure"],
  ["json.RawMessage", "unknown"],
  ["jsontext.Value", "unknown"],
]);

const formOfRow = ({ name }: WellKnown) => WELL_KNOWN_FORMS.get(name) ?? "text";

/** The libraries that may have written a value of `type`. There are none on a protocol that carries types. */
export function decodersOn(protocol: Protocol, codec: string | undefined, type: GoType): Dialect[] {
  if (protocol.arguments.typed) return [];
  return (protocol.decoding ?? JSON_DECODING).decoders({ codec, type, isList: false });
}

function methodUsed(type: GoType, decoder: Dialect | undefined): Encoding | undefined {
  if (decoder) return ownMethod(type, decoder);
  return type.kind === "opaque" ? type.encoding : undefined;
}

/** A URL has no JSON or text method, so there it travels as its fields. */
function isUrlWithFields(type: GoType): boolean {
  return structureOf(type).kind === "struct" && wellKnown(type)?.name === "url.URL";
}

/** The well-known type that `type` is, or that it embeds and is encoded as. With no decoder, on gob. */
export function readableAs(type: GoType, decoder: Dialect | undefined): WellKnown | undefined {
  const method = methodUsed(type, decoder);
  if (isUrlWithFields(type) && !method) return undefined;
  const embedded = method && decodedAs(type, method);
  const lendsItsForm = embedded && formOfRow(embedded) !== "structure";
  return wellKnown(type) ?? (lendsItsForm ? embedded : undefined);
}

export function formOf(type: GoType, decoder: Dialect | undefined): Form {
  const row = readableAs(type, decoder);
  if (row) return formOfRow(row);
  // The wire leaves a type that encodes itself nameless behind a pointer, and it may then be a time.
  if (type.kind === "unknown" || (type.kind === "opaque" && !type.name)) return "unknown";
  const method = methodUsed(type, decoder);
  if (!method) return type.kind === "opaque" && !type.underlying ? "unknown" : "structure";
  if (!decoder || method === "binary") return "ownBytes";
  return method === "text" ? "ownText" : "unknown";
}

/** Whether the type has encoding methods that some protocols use and others do not. */
export function variesByProtocol(type: GoType): boolean {
  if (wellKnown(type)) return isUrlWithFields(type);
  return type.kind === "opaque" || type.customEncoding === true;
}
