import type { Client } from "../../api/client.ts";
import { afterSend, amend, inputError, RpcError } from "../../base/error.ts";
import { mapParts } from "../../codec/gob/omitted-fields.ts";
import type { Protocol } from "../../protocol/protocol.ts";
import type { MethodInfo } from "../../schema/method-info.ts";
import { located } from "../../value/data/path.ts";
import { isAsyncIterable, revive } from "../../value/data/shapes.ts";
import { Tagged } from "../../value/data/wrappers.ts";
import { formatType } from "../../value/notation/format-type.ts";
import { type GoType, type InterfaceType, typesWithin } from "../../value/type/types.ts";
import { decodersOn, variesByProtocol } from "./forms.ts";
import { byGoNames } from "./go-names.ts";
import type { MethodOptions } from "./method-types.ts";
import { ValueReader } from "./read-value.ts";

/** How a module's types were declared. */
export interface ApiOptions {
  /** The protocols that they hold for, if not all. */
  protocols?: string[];
  /** False if a 64-bit integer is a `number`. */
  bigint?: boolean;
}

const OUT_OF_DATE = "if the server's types have changed, run rpc gen ts again";

/** Whether gob can be sent the type as it stands, so that the server need not be asked. */
export function isWhole(root: GoType): boolean {
  return [...typesWithin(root)].every(
    (type) => type.kind !== "unknown" && !("partial" in type && type.partial),
  );
}

/** Whether an interface holds a named type that the module lacks, whose fields only the server knows. */
function holdsStranger(value: unknown, root: GoType): boolean {
  let found = false;
  mapParts(value, root, (part, type) => {
    const tagged = type.kind === "interface" && revive(part);
    if (tagged instanceof Tagged && !tagged.concrete && tagged.$type.includes("."))
      found ||= !(type as InterfaceType).concrete?.has(tagged.$type);
    return part;
  });
  return found;
}

export function typesOfMethod({ args, params = [], reply }: MethodInfo): GoType[] {
  return [args, ...params, reply].filter((type) => type !== undefined);
}

/** Fails with an input error if the method's declared types are not those that it has on this protocol. */
export function checkProtocol(method: MethodInfo, protocol: string, { protocols }: ApiOptions): void {
  if (!protocols || protocols.includes(protocol)) return;
  const varying = typesOfMethod(method)
    .flatMap((type) => [...typesWithin(type)])
    .find(variesByProtocol);
  if (!varying) return;
  throw inputError(
    `${formatType(varying)} encodes itself, and was declared for ${protocols.join(" and ")}, not for ${protocol}`,
    `add --protocol ${protocol} to rpc gen ts`,
  );
}

/** Calls one method of a generated module on one client, which has the method in its schema. */
export class BoundMethod {
  readonly #client: Client;
  readonly #method: MethodInfo;
  readonly #probes: boolean;
  readonly #hasInterfaces: boolean;
  readonly #prepare: (args: unknown) => unknown;
  readonly #reader: ValueReader | undefined;

  constructor(
    client: Client,
    method: MethodInfo,
    { protocol, codec }: { protocol: Protocol; codec: string | undefined },
    options: ApiOptions,
  ) {
    checkProtocol(method, protocol.name, options);
    const { args, reply } = method;
    this.#client = client;
    this.#method = method;
    this.#probes = !args || !isWhole(args);
    const types = args && protocol.arguments.typed ? [...typesWithin(args)] : [];
    this.#hasInterfaces = types.some(({ kind }) => kind === "interface");
    const respell = args ? byGoNames(args, decodersOn(protocol, codec, args)) : (value: unknown) => value;
    // Where a list is the parameters, a list that is the one argument has to stand in another.
    const wrapsLists = args && isWhole(args) && protocol.arguments.positional;
    this.#prepare = (value) => (wrapsLists && Array.isArray(value) ? [respell(value)] : respell(value));
    this.#reader = reply && new ValueReader(decodersOn(protocol, codec, reply), options.bigint !== false);
  }

  async call(args: unknown, options: MethodOptions | undefined): Promise<unknown> {
    const probes = this.#probes || (this.#hasInterfaces && holdsStranger(args, this.#method.args as GoType));
    const settings = probes ? options : { ...options, probe: options?.probe ?? false };
    const reply = await this.#client.call(this.#method.name, this.#prepare(args), settings);
    // The type of a reply that goes on is that of each of its values.
    if (this.#reader && isAsyncIterable(reply)) throw this.#unfit(reply, "it is a stream");
    try {
      return this.#reader ? this.#reader.read(reply, this.#method.reply as GoType) : reply;
    } catch (thrown) {
      const { message, path, hint } = afterSend(located(thrown));
      throw amend(this.#unfit(reply, message), { path, hint: hint ?? OUT_OF_DATE });
    }
  }

  /** The method has run, so its reply goes along. */
  #unfit(reply: unknown, reason: string): RpcError {
    const method = this.#method.name;
    const message = `the reply of ${method} does not fit its generated type: ${reason}`;
    return new RpcError("protocol", message, { method, sent: true, data: reply });
  }
}
