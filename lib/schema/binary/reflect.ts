import { statSync } from "node:fs";
import { amend, inputError, type RpcError, toRpcError } from "../../base/error.ts";
import { type Address, placeOf } from "../../transport/address.ts";
import type { MethodInfo } from "../method-info.ts";
import { NotGo } from "./build-info.ts";
import type { ChoiceOptions } from "./choose-services.ts";
import { findListeners, type ListeningProcess, type NoListener } from "./listening-process.ts";
import { readExecutable, withProgram } from "./read-executable.ts";

export interface Reflection {
  /** Names the executable and its process. */
  origin: string;
  identity: string;
  methods: MethodInfo[];
}

const GIVE_PATH = "give its executable or source with --go PATH";
const FROM_CONTAINER = `if the server is in a container, copy its executable out (docker cp NAME:PATH .) and ${GIVE_PATH}`;

/** Programs that hold a port for a server that is somewhere else. */
const FORWARDERS =
  /^(docker-proxy|com\.docker\..*|rootless(kit|port)|slirp4netns|pasta.*|gvproxy|conmon|kubectl|sshd?|socat|stunnel.*)$/;

function whyNot(reason: NoListener, place: string): RpcError {
  const texts: Record<NoListener, [message: string, hint: string]> = {
    "another host": [
      `${place} is not on this machine`,
      `copy the server's executable here, and ${GIVE_PATH}`,
    ],
    "another system": ["only Linux shows which process listens at an address", GIVE_PATH],
    "no access": [
      "/proc, which shows the process that listens at an address, cannot be read",
      `on Deno, run with -A; or ${GIVE_PATH}`,
    ],
    "no socket": [`no process on this machine listens at ${place}`, FROM_CONTAINER],
    "not ours": [
      `the process at ${place} belongs to another user or a container`,
      `run rpc as that user, or ${GIVE_PATH}`,
    ],
  };
  return inputError(...texts[reason]);
}

const originOf = ({ name, pid }: ListeningProcess) => `${name} (process ${pid})`;

function isGo({ path, name }: ListeningProcess): Promise<boolean> {
  return withProgram(path, name, () => true).catch((error) => !(error.cause instanceof NotGo));
}

/** Fails if a call could reach either of two executables, since the types of one would be wrong for the other. */
async function onlyServer(holders: ListeningProcess[], place: string): Promise<ListeningProcess> {
  const isOneProgram = (some: ListeningProcess[]) => some.every(({ file }) => file === some[0].file);
  if (isOneProgram(holders)) return holders[0];
  const areGo = await Promise.all(holders.map(isGo));
  const inGo = holders.filter((_, index) => areGo[index]);
  const socketsOfGo = inGo.flatMap(({ sockets }) => sockets);
  // A supervisor such as systemd keeps the socket that it hands to a server, and a shell may inherit one.
  const servers = holders.filter(
    ({ sockets }, index) => areGo[index] || sockets.some((socket) => !socketsOfGo.includes(socket)),
  );
  if (isOneProgram(servers)) return servers[0];
  const names = [...new Map(servers.map((server) => [server.file, originOf(server)])).values()];
  throw inputError(
    `different executables listen at ${place}: ${names.join(" and ")}`,
    `a call may reach any of them, so stop all but one; or leave out --reflect and ${GIVE_PATH}`,
  );
}

async function readListener(listener: ListeningProcess, options: ChoiceOptions): Promise<Reflection> {
  const { name, path, identity } = listener;
  const origin = originOf(listener);
  if (FORWARDERS.test(name)) throw inputError(`${origin} only forwards the connection`, FROM_CONTAINER);
  try {
    const methods = await readExecutable(path, { ...options, label: origin, needsProof: true });
    return { origin, identity, methods };
  } catch (thrown) {
    const error = toRpcError(thrown, "input");
    const mayForward = error.cause === undefined || error.cause instanceof NotGo;
    throw mayForward ? amend(error, { hint: `if it forwards to a Go server, ${GIVE_PATH}` }) : error;
  }
}

/** As `reflect`, for a server that is yet to be started from this file. */
export async function reflectOnFile(
  path: string,
  options: ChoiceOptions,
  earlier?: Reflection,
): Promise<Reflection> {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile()) throw inputError(`cannot read types from ${path}: no such file`);
  const identity = `${stats.ino} ${stats.mtimeMs}`;
  if (identity === earlier?.identity) return earlier;
  return { origin: path, identity, methods: await readExecutable(path, { ...options, needsProof: true }) };
}

/**
 * Reads the executable of the process that listens at an address, unless it is still that of `earlier`.
 * Fails with an input error that says why it cannot.
 */
export async function reflect(
  address: Address,
  options: ChoiceOptions,
  earlier?: Reflection,
): Promise<Reflection> {
  const holders = findListeners(address);
  if (typeof holders === "string") throw whyNot(holders, placeOf(address));
  const listener = await onlyServer(holders, placeOf(address));
  return listener.identity === earlier?.identity ? earlier : readListener(listener, options);
}
