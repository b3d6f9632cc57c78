import { messageOf, RpcError } from "../../base/error.ts";
import { type Address, placeOf } from "../address.ts";
import { detectHint } from "../address-hints.ts";
import { explainFailure } from "../explain.ts";
import type { Link } from "../link.ts";
import type { Attempt } from "../open-socket.ts";
import { YamuxSession } from "./session.ts";

const PLUGIN_HINT =
  "it may not be a net/rpc plugin, or it may expect TLS; one that was launched with AutoMTLS admits only its own host";

/** Resolves once the peer has answered a ping, so that no request is written to a server of another kind. */
export async function expectYamux(session: YamuxSession, address: Address, attempt: Attempt): Promise<void> {
  attempt.enter(`waiting for ${placeOf(address)} to answer a yamux ping`);
  if (await session.ping()) return;
  const { failure } = session;
  const stage = `${placeOf(address)} did not answer a yamux ping`;
  const hint = address.plugin ? PLUGIN_HINT : detectHint(address);
  if (failure && !(failure instanceof RpcError)) throw explainFailure(stage, failure, hint);
  const reason = failure ? messageOf(failure) : "it hung up";
  throw new RpcError(failure?.code ?? "connection", `${stage}: ${reason}`, { hint });
}

/** Opens a session on `socket` for the sake of one stream, and ends it with that stream. */
export async function openOnlyStream(socket: Link, address: Address, attempt: Attempt): Promise<Link> {
  const session: YamuxSession = new YamuxSession(socket, "client", { onIdle: () => void session.close() });
  await expectYamux(session, address, attempt);
  return session.open();
}
