import type { Push } from "../protocol/protocol.ts";
import type { MethodInfo } from "../schema/method-info.ts";
import type { Connection, Context } from "./context.ts";

/** How a call ended: with `error` as its text, or else with `reply`. */
interface CallOutcome {
  reply?: unknown;
  error?: string;
}

/**
 * Hooks into a server. Plugins run in the order they were added. A throw from `onAccept`, `afterRead`,
 * `aroundCall` or `beforePush` refuses the thing at hand; from any other hook it goes to the server's `onError`.
 */
export interface ServerPlugin {
  onRegister?(method: MethodInfo): void;
  onUnregister?(method: MethodInfo): void;
  /** False refuses the connection. */
  onAccept?(connection: Connection): unknown;
  onClose?(connection: Connection): void;
  /** The connection is ready for a request: when it opens, and after each one that is read. */
  beforeRead?(connection: Connection): void;
  /** A request has been read; authentication has not run yet. */
  afterRead?(context: Context, args: unknown): unknown;
  /** `next` runs the rest, with another argument if one is given. What this returns is the reply. */
  aroundCall?(context: Context, args: unknown, next: (args?: unknown) => Promise<unknown>): unknown;
  beforeWrite?(context: Context, outcome: CallOutcome): void;
  afterWrite?(context: Context, outcome: CallOutcome): void;
  beforePush?(connection: Connection, message: Push): void;
  afterPush?(connection: Connection, message: Push): void;
  onHeartbeat?(connection: Connection): void;
}
