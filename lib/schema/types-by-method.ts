import { cached } from "../base/maps.ts";
import { canonical } from "../protocol/method-name.ts";
import type { PartType } from "../value/path/part.ts";
import type { GoType } from "../value/type/types.ts";
import type { MethodInfo } from "./method-info.ts";

const NO_METHODS: MethodInfo[] = [];
const indexed = new WeakMap<MethodInfo[], TypesByMethod>();

/** The declared types of a schema's methods, however a protocol spells their names. */
export class TypesByMethod {
  readonly #methods: Map<string, MethodInfo>;

  static of(schema = NO_METHODS): TypesByMethod {
    return cached(indexed, schema, () => new TypesByMethod(schema));
  }

  private constructor(schema: MethodInfo[]) {
    this.#methods = new Map(schema.map((info) => [canonical(info.name), info]));
  }

  args(method: string): PartType {
    const info = this.#info(method);
    return info?.params ?? info?.args;
  }

  reply(method: string): GoType | undefined {
    return this.#info(method)?.reply;
  }

  #info(method: string): MethodInfo | undefined {
    return this.#methods.size === 0 ? undefined : this.#methods.get(canonical(method));
  }
}
