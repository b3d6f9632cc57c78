import type { Limits } from "../../base/limits.ts";
import type { GoType } from "../../value/type/types.ts";

export interface GobDecoderOptions extends Partial<Limits> {
  /** Keep a whole float inside an interface as a `Decimal`, so that it is not taken for an int. */
  exactNumbers?: boolean;
  /** Give every value inside an interface as `Tagged`, basic ones too, so that it can be written back as it was. */
  tagInterfaces?: boolean;
  /**
   * Keep what is needed to send a value again as it came: a sized number inside an interface stays `Tagged`, and
   * an omitted field is absent rather than zero, since it may be a nil pointer.
   */
  verbatim?: boolean;
  /** Let a type be defined again, as in a file that several encoders have appended to. */
  concatenated?: boolean;
}

export interface GobValue {
  type: GoType;
  value: unknown;
}
