import { RpcError } from "../../base/error.ts";
import { birpcRefusal } from "../../protocol/netrpc/gob-two-way.ts";
import { type GoType, withoutPointers } from "../../value/type/types.ts";
import type { Descriptor } from "./descriptors.ts";
import type { GoService } from "./services.ts";
import { behindPointers } from "./types.ts";

/** A client with no schema. */
export interface ServerToAsk {
  call(method: string, args: unknown, options: { probe: false; timeout: number }): Promise<unknown>;
  dryRun(method: string, args: undefined, options: { timeout: number }): Promise<{ type?: GoType }>;
}

/** No Go method can have this name, so asking for it runs nothing. */
const NO_METHOD = "no such method";
const PATIENCE_MS = 1500;
const MAX_NAMES = 500;
const MAX_PROBED_METHODS = 3;

const isRefusal = (error: unknown): error is RpcError => error instanceof RpcError && error.code === "remote";

/** net/rpc, rpcx and gorilla/rpc say whether it is the service or the method that they lack. birpc does not. */
async function hasService(server: ServerToAsk, name: string): Promise<boolean | undefined> {
  const method = `${name}.${NO_METHOD}`;
  try {
    await server.call(method, {}, { probe: false, timeout: PATIENCE_MS });
    return undefined;
  } catch (error) {
    if (!isRefusal(error)) throw error;
    if (error.message === birpcRefusal(method)) return undefined;
    if (error.reason === "no-method") return true;
    return error.reason === "no-service" ? false : undefined;
  }
}

/** The names that the server has. Undefined if its answers do not tell. */
async function namesOnServer(server: ServerToAsk, names: string[]): Promise<string[] | undefined> {
  const found: string[] = [];
  for (const name of names) {
    const answer = await hasService(server, name);
    if (answer === undefined) return undefined;
    if (answer) found.push(name);
  }
  return found;
}

/** False if probes show that the server has another service under this name. Only gob can be probed. */
async function mayBe(server: ServerToAsk, name: string, { methods }: GoService): Promise<boolean> {
  for (const [method, { args }] of [...methods].slice(0, MAX_PROBED_METHODS)) {
    try {
      const { type } = await server.dryRun(`${name}.${method}`, undefined, { timeout: PATIENCE_MS });
      const probed = type && withoutPointers(type).name;
      const expected = behindPointers(args) as Descriptor;
      if (probed && expected.isNamed && probed !== expected.text) return false;
    } catch (error) {
      if (isRefusal(error)) return false;
      // An argument that cannot be left out still shows that the method is there.
      if (!(error instanceof RpcError) || error.code !== "input") throw error;
    }
  }
  return true;
}

/** The services that a name on the server belongs to. None if that cannot be told. */
async function ownersOf(server: ServerToAsk, name: string, services: GoService[]): Promise<GoService[]> {
  const namesakes = services.filter((service) => service.name === name);
  const registered = namesakes.filter(({ evidence }) => evidence === "registered");
  const isDisputed = new Set(registered.map(({ typeName }) => typeName)).size > 1;
  if (registered.length > 0 && !isDisputed) return registered;
  const others = services.filter((service) => service.name !== name && service.otherNames.includes(name));
  const claimants = isDisputed ? registered : [...namesakes, ...others];
  if (claimants.length === 1 && namesakes[0]?.evidence === "likely") return namesakes;
  const fitting: GoService[] = [];
  for (const service of claimants) if (await mayBe(server, name, service)) fitting.push(service);
  if (isDisputed) return fitting;
  const favourites = [
    fitting.filter((service) => service.name === name),
    fitting.filter(({ isNameless }) => isNameless),
    fitting.filter(({ evidence }) => evidence === "likely"),
    fitting,
  ];
  return favourites.find((each) => each.length === 1) ?? [];
}

export interface Confirmation {
  /** Under the names that the server has them by. */
  services: GoService[];
  /** Names that the server has, for which no one type was found. */
  unexplained: string[];
}

/**
 * Asks a server which of the services it has. None of its methods run.
 * `hints` are more names to try. Resolves to undefined if the server does not answer as net/rpc does.
 */
export async function askServer(
  server: ServerToAsk,
  found: GoService[],
  hints: string[],
): Promise<Confirmation | undefined> {
  const services = found.map((service) =>
    service.otherNames.length > 0 ? { ...service, otherNames: [...service.otherNames, ...hints] } : service,
  );
  const names = new Set(services.flatMap(({ name, otherNames }) => [name, ...otherNames]));
  const present = names.size > MAX_NAMES ? undefined : await namesOnServer(server, [...names]);
  if (!present) return undefined;
  const confirmation: Confirmation = { services: [], unexplained: [] };
  for (const name of present) {
    const owners = await ownersOf(server, name, services);
    if (owners.length === 0) confirmation.unexplained.push(name);
    confirmation.services.push(...owners.map((service) => ({ ...service, name })));
  }
  return confirmation;
}
