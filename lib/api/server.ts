import type { AnnounceOptions } from "../cluster/announcement.ts";
import { CoreServer } from "../server/server.ts";

/**
 * Serves methods over every protocol.
 *
 * @example
 * const server = new Server().register("Arith", { Multiply: ({ A, B }) => A * B });
 * await server.listen(":1234");
 */
export class Server extends CoreServer {
  /**
   * Lists the services in a registry, at the addresses of the rpcx listeners that have been started. They stay
   * listed until `leave`, `shutdown` or `close`.
   */
  async announce(
    registry: string,
    options: AnnounceOptions = {},
  ): Promise<{ addresses: string[]; leave(): Promise<void> }> {
    const { Announcement } = await import("../cluster/announcement.ts");
    const announcement = new Announcement(this, registry, options);
    this.beforeStopping(() => announcement.leave());
    await announcement.start();
    return { addresses: announcement.addresses, leave: () => announcement.leave() };
  }
}
