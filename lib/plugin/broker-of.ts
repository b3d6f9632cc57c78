import { inputError } from "../base/error.ts";
import type { Connectable } from "../transport/stream-link.ts";
import type { Servable } from "./options.ts";

/** Further connections between a go-plugin plugin and its host. Their ids travel in arguments and replies, as `uint32`. */
export interface Broker {
  /** Returns a new id, under which the other side reaches the service's `Plugin.*` methods as often as it dials. */
  serve(service: Servable): number;
  /** Refuses later dials of an id. False if it was not being served. */
  release(id: number): boolean;
  /** Connects to an id that the other side has sent, for `dial`. Go waits only 5 seconds for this. */
  dial(id: number): Promise<Connectable>;
}

/** Shared by every copy of this library that a program loads. */
export const BROKER = Symbol.for("netrpc-cli.broker");

/**
 * The broker of the go-plugin session that a call came on. Fails with an input error for any other call.
 *
 * @example await using host = await dial(await brokerOf(context).dial(args.HostID));
 */
export function brokerOf(context: { connection: { state: object } | undefined }): Broker {
  const broker = (context.connection?.state as { [BROKER]?: Broker } | undefined)?.[BROKER];
  if (!broker) throw inputError("this call did not come through go-plugin, so it has no broker");
  return broker;
}
