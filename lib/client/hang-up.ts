import { amend, RpcError } from "../base/error.ts";
import { GREETING } from "../schema/probe/build-probe.ts";
import type { Connection } from "./connection.ts";
import type { Connector } from "./connector.ts";

const PATIENCE_MS = 1000;
const GONE = "the server is gone: it crashed or was stopped, so see its log";
const ON_A_PROBE = "it hung up on a probe: see its log, or send none with --type or --no-probe";

type Fate = "serving" | "gone" | "unknown";

export interface LostRequest {
  connection: Connection;
  isProbe: boolean;
  hasSchema: boolean;
}

/** One inquiry serves all the calls that a connection lost. */
const fates = new WeakMap<Connection, Promise<Fate>>();

/** Greets, on a new connection, a server that has hung up. That runs no method. */
async function fateOfServer(connector: Connector, lost: Connection): Promise<Fate> {
  const witness = connector.aside();
  if (!witness) return "unknown";
  const stop = () => void witness.close(new RpcError("timeout", "the server did not answer"));
  const timer = setTimeout(stop, PATIENCE_MS);
  let connection: Connection | undefined;
  try {
    connection = await witness.connect();
    await connection.probe("", GREETING);
    return "serving";
  } catch (error) {
    if ((error as RpcError).code !== "connection") return "unknown";
    // A tunnel, or a process that is ending, still takes connections; but so does a server of another protocol.
    return !connection || lost.understood || !(await takesConnections(witness)) ? "gone" : "unknown";
  } finally {
    clearTimeout(timer);
    stop();
  }
}

function takesConnections(connector: Connector): Promise<boolean> {
  return connector.connect().then(
    () => true,
    (error: RpcError) => error.code !== "connection",
  );
}

/** `error` with the hint that fits what became of the server. */
export async function explainHangUp(
  error: RpcError,
  connector: Connector,
  { connection, isProbe, hasSchema }: LostRequest,
): Promise<RpcError> {
  const hints = connector.protocol?.hints ?? {};
  if (!fates.has(connection)) fates.set(connection, fateOfServer(connector, connection));
  const fate = await fates.get(connection);
  // The hints are about Go's server.
  const isOurs = connection.codec.peerDescribesItself;
  if (fate === "gone")
    return amend(error, { hint: hasSchema || isOurs || !hints.died ? GONE : `${GONE}. ${hints.died}` });
  if (isOurs) return amend(error, { hint: "see the server's log" });
  if (fate === "unknown" && !connection.understood) return error;
  // A probe gets no reply from the method, so none can have failed to encode.
  if (isProbe) return amend(error, { hint: ON_A_PROBE });
  return amend(error, {
    hint: fate === "serving" ? hints.hangUp : `it may have ended; if not, ${hints.hangUp}`,
  });
}
