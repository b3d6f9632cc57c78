import type { Argument } from "../schema/apply/argument.ts";
import type { Description, MethodInfo } from "../schema/method-info.ts";
import type { PendingCall } from "./call.ts";
import type { Waiter } from "./connection.ts";
import type { CallOptions, ClientState } from "./options.ts";

/** What does the work of a `Client`, for one server or for a cluster. `Client` documents the members. */
export interface Caller {
  readonly address: string;
  readonly protocol: string;
  readonly state: ClientState;
  readonly pending: number;
  useSchema(schema: MethodInfo[] | undefined): void;
  connect(): Promise<void>;
  /** Either `resolve` or `reject` is called once, perhaps before this returns. */
  start(
    method: string,
    args: unknown,
    options: CallOptions,
    resolve: Waiter["resolve"],
    reject: Waiter["reject"],
  ): PendingCall;
  ready(): Promise<void>;
  dryRun(method: string, args: unknown, options: CallOptions): Promise<Argument>;
  list(options: CallOptions): Promise<MethodInfo[] | undefined>;
  describe(method: string, fields: string[], options: CallOptions): Promise<Description>;
  ping(options: CallOptions): Promise<void>;
  release?(callback: (...args: never[]) => unknown): boolean;
  close(): Promise<void>;
}
