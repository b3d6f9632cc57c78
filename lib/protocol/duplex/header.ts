import { CBOR_PAYLOAD } from "../../codec/cbor.ts";
import { JSON_PAYLOAD } from "../../codec/json.ts";
import type { PayloadCodec } from "../../codec/payload.ts";
import type { Fields } from "../../value/data/shapes.ts";

// A call and a reply each start with a header. qtalk spells its keys out, and duplex uses their initials.

const OPEN_BRACE = 0x7b;

/** The keys of a reply's header. */
export interface HeaderKeys {
  error: string;
  continues: string;
}

export const QTALK_KEYS: HeaderKeys = { error: "Error", continues: "Continue" };
export const DUPLEX_KEYS: HeaderKeys = { error: "E", continues: "C" };

/** The selector is sent under both keys, since qtalk and duplex each ignore the other's. */
export function callHeader(selector: string): unknown {
  return { S: selector, Selector: selector };
}

export function codecOfHeader(frame: Uint8Array): PayloadCodec {
  return frame[0] === OPEN_BRACE ? JSON_PAYLOAD : CBOR_PAYLOAD;
}

export const selectorIn = (header: Fields) => header.S ?? header.Selector;
export const errorIn = (header: Fields) => header.E ?? header.Error ?? undefined;
export const opensStream = (header: Fields) => (header.C ?? header.Continue) === true;
