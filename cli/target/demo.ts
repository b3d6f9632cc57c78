import { demoServer, type loopbackPair } from "../../lib/mod.ts";

/** A file of its own, so that a command with an address does not load the server. */
export function serveDemo(link: ReturnType<typeof loopbackPair>[number]): Promise<void> {
  return demoServer().serveConnection(link);
}
