import { amend, inputError, RpcError } from "../base/error.ts";
import { type Address, placeOf } from "../transport/address.ts";
import { spell } from "../transport/address-hints.ts";
import { Attempt, withinTimeout } from "../transport/open-socket.ts";
import type { Connection } from "./connection.ts";
import type { Connector } from "./connector.ts";
import { openLink } from "./open-link.ts";
import { sendGreeting } from "./prober.ts";

const CHECK_TIMEOUT_MS = 1000;
const GONE = "the server is gone: it crashed or was stopped, so see its log";
const ON_A_PROBE = "it hung up on a probe: see its log, or send none with --type or --no-probe";

/** An address stands for a server that speaks a related protocol, and is the one to use. */
type ServerStatus = "serving" | "gone" | "unknown" | Address;

export interface LostRequest {
  connection: Connection;
  isProbe: boolean;
  hasSchema: boolean;
}

/** One check serves all the calls that a connection lost. */
const statuses = new WeakMap<Connection, Promise<ServerStatus>>();

/** Greets, on a new connection, a server that has hung up. That runs no method. */
async function checkServer(connector: Connector, lost: Connection): Promise<ServerStatus> {
  const second = connector.clone();
  if (!second) return "unknown";
  const stop = () => void second.close(new RpcError("timeout", "the server did not answer"));
  const timer = setTimeout(stop, CHECK_TIMEOUT_MS);
  let connection: Connection | undefined;
  try {
    connection = await second.connect();
    await sendGreeting(connection);
    return "serving";
  } catch (error) {
    if ((error as RpcError).code !== "connection") return "unknown";
    if (!connection) return "gone";
    const related = connection.isSilent ? await addressOfRelative(second) : undefined;
    if (related) return related;
    // A tunnel, or a process that is ending, still takes connections; but so does a server of another protocol.
    return lost.hasAnswered || !(await takesConnections(second)) ? "gone" : "unknown";
  } finally {
    clearTimeout(timer);
    stop();
  }
}

/** Asks as `detect` does, since birpc hangs up on gob's greeting. */
async function addressOfRelative({ address, protocol, options }: Connector): Promise<Address | undefined> {
  const recognise = protocol?.detection?.recognise;
  if (!address || !protocol || !recognise) return undefined;
  const attempt = new Attempt();
  const ask = async () => {
    const link = await openLink(address, protocol, options, attempt);
    attempt.holds(() => link.destroy());
    return recognise(link, options).finally(() => link.destroy());
  };
  const name = await withinTimeout(attempt, CHECK_TIMEOUT_MS, ask()).catch(() => undefined);
  return name && name !== protocol.name ? { ...address, protocol: name } : undefined;
}

function wrongProtocol(error: RpcError, right: Address): RpcError {
  const hint = `use ${spell(right)}`;
  const fact = `the server at ${placeOf(right)} speaks ${right.protocol}`;
  // As an input error, it is not tried again.
  return error.sent ? amend(error, { hint: `${fact}: ${hint}` }) : inputError(fact, hint);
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
  if (!statuses.has(connection)) statuses.set(connection, checkServer(connector, connection));
  const status = await statuses.get(connection);
  if (typeof status === "object") return wrongProtocol(error, status);
  // The hints are about Go's server.
  const isOurs = connection.codec.peerDescribesItself;
  if (status === "gone")
    return amend(error, { hint: hasSchema || isOurs || !hints.died ? GONE : `${GONE}. ${hints.died}` });
  if (isOurs) return amend(error, { hint: "see the server's log" });
  if (status === "unknown" && !connection.hasAnswered) return error;
  // A probe gets no reply from the method, so none can have failed to encode.
  if (isProbe) return amend(error, { hint: ON_A_PROBE });
  return amend(error, {
    hint: status === "serving" ? hints.hangUp : `it may have ended; if not, ${hints.hangUp}`,
  });
}
