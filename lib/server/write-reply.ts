import { type Dialect, JSON_DECODING } from "../dialect/dialect.ts";
import { toWire } from "../dialect/to-wire.ts";
import { type Generations, ReplyMerger, writerOf } from "../dialect/two-generations.ts";
import type { IncomingCall, Protocol } from "../protocol/protocol.ts";
import { Notes } from "../value/conform/notes.ts";
import type { BinaryFormat } from "../value/conform/wire-forms.ts";
import { located } from "../value/data/path.ts";
import type { GoType } from "../value/type/types.ts";

/** The library that the protocol's clients usually have, and another if they may have one with other keys. */
function decodersFor(type: GoType, protocol: Protocol, dialect: BinaryFormat | undefined) {
  const call = { codec: dialect ?? "json", type, isList: false };
  const decoders = (protocol.decoding ?? JSON_DECODING).decoders(call);
  const older = decoders[decoders.length - 1];
  return { older, newer: decoders.find(({ keysOf }) => keysOf !== older.keysOf) };
}

/** The library that wrote the call's argument, if there is a choice and the argument shows it. */
export function libraryShownBy(call: IncomingCall, type: GoType, protocol: Protocol): Dialect | undefined {
  const { older, newer } = decodersFor(type, protocol, call.dialect);
  return newer && writerOf(call.args, type, { older, newer });
}

function writeWith(decoder: Dialect, value: unknown, type: GoType, allowUnknownFields = false): unknown {
  return toWire(value, type, { decoder, alternatives: [], allowUnknownFields, notes: new Notes() });
}

/** `shown` decides only where no reply suits both, since a client may have declared its argument with other tags. */
function writeForBoth(decoders: Generations<Dialect>, value: unknown, type: GoType, shown?: Dialect) {
  try {
    const older = writeWith(decoders.older, value, type);
    // Every field is known by now, and one that is tagged `json:"-"` is not meant for the newer generation.
    const newer = writeWith(decoders.newer, value, type, true);
    return new ReplyMerger(decoders, shown ?? decoders.older).merge(older, newer, type);
  } catch (error) {
    if (!shown) throw located(error);
    return writeWith(shown, value, type);
  }
}

/**
 * A reply for a protocol that carries no types, under the keys and in the forms that a Go client decodes into
 * `type`. A client cannot be asked which library it has, so the reply suits each that it may have.
 */
export function writeReply(
  value: unknown,
  type: GoType,
  protocol: Protocol,
  dialect?: BinaryFormat,
  shown?: Dialect,
): unknown {
  const { older, newer } = decodersFor(type, protocol, dialect);
  return newer ? writeForBoth({ older, newer }, value, type, shown) : writeWith(older, value, type);
}
