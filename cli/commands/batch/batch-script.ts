import { listFirst } from "../../../lib/value/data/counted.ts";
import { note } from "../../output/messages.ts";
import { Script } from "../../script/script.ts";
import type { ScriptServer } from "../../script/server.ts";

const MAX_METHODS_NAMED = 10;

/** A batch prints only what its lines ask for, so it says when a server has pushed more. */
export class BatchScript extends Script {
  readonly #closed = new WeakSet<ScriptServer>();

  protected override async closeServer(server: ScriptServer): Promise<void> {
    await super.closeServer(server);
    const { count, methods } = server.inbox.unread;
    if (count === 0 || this.#closed.has(server)) return;
    this.#closed.add(server);
    const pushes = count === 1 ? "1 push" : `${count} pushes`;
    note(`${pushes} went unread: ${listFirst(methods, MAX_METHODS_NAMED)}; \\receive METHOD reads one`);
  }
}
