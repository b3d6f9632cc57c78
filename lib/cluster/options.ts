import type { CallerOptions } from "../client/options.ts";

export interface ClusterOptions extends CallerOptions {
  /** With a registry's address, call only the servers of this group. */
  group?: string;
  /** With a registry's address, the milliseconds for which its list of servers counts as fresh. Default 1,000. */
  refresh?: number;
}
