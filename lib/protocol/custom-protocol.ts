import { decoderByTags } from "../dialect/dialect.ts";
import type { AddressStyle, ArgumentStyle, CallStyle } from "./outline.ts";
import type { DetectionStyle, Hints, HttpStyle, Listing, Protocol } from "./protocol.ts";

/** A protocol as a user of the library writes it: two codecs, and any of the traits side by side. */
export interface CustomProtocol
  extends Pick<Protocol, "name" | "client" | "server">,
    Pick<ArgumentStyle, "typed" | "positional" | "codecs">,
    Pick<AddressStyle, "selector">,
    Pick<DetectionStyle, "recognise" | "fingerprint">,
    CallStyle {
  /** Servers send bytes as strings. */
  readonly textIsBytes?: boolean;
  /** The struct tags that name fields on the wire; the first that a field has counts. */
  fieldTags?(codec: string | undefined): string[];
  /** Servers may have rpcx's reflection service. */
  readonly reflection?: boolean;
  readonly http?: HttpStyle & Pick<Listing, "debugPage">;
  readonly hints?: Hints;
}

/** Sorts a custom protocol's traits into their parts. Its methods are called on it, since it may be a class's instance. */
export function fromCustom(custom: CustomProtocol, reflect: Listing["reflect"]): Protocol {
  const { name, typed, positional, codecs, features, multiplexed, hangsUpAfterError, selector, http, hints } =
    custom;
  const textIsBytes = custom.textIsBytes === true;
  return {
    name,
    addresses: { selector },
    arguments: { typed, positional, codecs },
    calls: { features, multiplexed, hangsUpAfterError },
    client: (...args) => custom.client(...args),
    server: (...args) => custom.server(...args),
    decoding: { decoders: ({ codec }) => [decoderByTags(custom.fieldTags?.(codec) ?? [], textIsBytes)] },
    http,
    listing: { debugPage: http?.debugPage, reflect: custom.reflection ? reflect : undefined },
    hints,
  };
}
