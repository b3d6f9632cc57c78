import { type Destination, UNDECIDED } from "../../dialect/destination.ts";
import { type Decoding, type Dialect, type Identifier, JSON_DECODING } from "../../dialect/dialect.ts";
import { fromWire } from "../../dialect/from-wire.ts";
import { withLeavesFor } from "../../dialect/leaves.ts";
import { toWire } from "../../dialect/to-wire.ts";
import type { Protocol } from "../../protocol/protocol.ts";
import type { GoType } from "../../value/type/types.ts";
import type { Argument, Given } from "./argument.ts";

/** Prepares arguments for a protocol that carries no types, as the Go library that will decode them wants them. */
export class UntypedArguments {
  readonly #protocol: Protocol;
  readonly #codec: string | undefined;
  readonly #decoding: Decoding;
  /** Of the libraries that the protocol's servers may have, the one that this server has shown. */
  #identified: string | undefined;

  constructor(protocol: Protocol, codec: string | undefined) {
    this.#protocol = protocol;
    this.#codec = codec;
    this.#decoding = protocol.decoding ?? JSON_DECODING;
  }

  forget(): void {
    this.#identified = undefined;
  }

  /** The argument, unless it depends on which library the server has. */
  known(given: Given): Argument | undefined {
    try {
      return this.#prepare(given, this.#decodersFor(given));
    } catch (error) {
      if (error !== UNDECIDED) throw error;
      given.notes.clear();
      return undefined;
    }
  }

  async resolve(given: Given, identifier: Identifier): Promise<Argument> {
    const known = this.known(given);
    if (known) return known;
    const identified = await this.#decoding.identify?.(identifier, given.method);
    const assumed = this.#decodersFor(given).at(-1) as Dialect;
    if (!identified)
      given.notes.add(() => `the server did not show how it decodes, so ${assumed.name} was assumed`);
    this.#identified = identified ?? assumed.name;
    return this.#prepare(given, this.#decodersFor(given));
  }

  refineReply(reply: unknown, type: GoType): unknown {
    return fromWire(reply, type, this.#decoding.decoders({ codec: this.#codec, type, isList: false }));
  }

  #isList({ args, raw }: Given): boolean {
    const { positional, positionalIfRaw } = this.#protocol.arguments;
    return (raw ? positionalIfRaw : positional) === true && Array.isArray(args);
  }

  #decodersFor(given: Given): Dialect[] {
    const type = given.stated ?? given.source?.args;
    const decoders = this.#decoding.decoders({ codec: this.#codec, type, isList: this.#isList(given) });
    const identified = decoders.find(({ name }) => name === this.#identified);
    return identified ? [identified] : decoders;
  }

  #prepare(given: Given, [decoder, ...alternatives]: Dialect[]): Argument {
    const { args, stated, source, allowUnknownFields, notes } = given;
    const destination: Destination = { decoder, alternatives, allowUnknownFields, notes };
    const type = stated ?? source?.args;
    const write = (value: unknown, as: GoType | undefined) => (as ? toWire(value, as, destination) : value);
    const parameters = (!stated && source?.params) || [type];
    const written = this.#isList(given)
      ? (args as unknown[]).map((item, index) => write(item, parameters[index]))
      : write(args, type);
    return { type, value: withLeavesFor(written, destination) };
  }
}
