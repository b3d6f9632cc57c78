import { RpcError } from "../../base/error.ts";
import { askServer, type Confirmation, type ServerToAsk } from "./ask-server.ts";
import type { Registration } from "./registrations.ts";
import type { GoService } from "./services.ts";

export interface ChoiceOptions {
  /**
   * A client, with no schema, of the server that runs the executable. It is asked about the services that the code
   * leaves in doubt, and none of its methods run.
   */
  server?: ServerToAsk;
  /** Ask it about every service, since a program may register some only now and then, or on another port. */
  confirmAll?: boolean;
  /** Names that the server may have services under, for a program that chooses them at run time. */
  serviceNames?: string[];
  /** Told what the executable leaves open. */
  onNote?: (message: string) => void;
}

/** For an executable that the user did not name. It may be no RPC server, so only registered services count. */
export interface Strictness {
  needsProof?: boolean;
}

const usesLibrary = (registrations: Registration[]) =>
  registrations.some(({ of, isByLibrary }) => of !== "gob type" && !isByLibrary);

const listOf = (names: string[]) => [...new Set(names)].join(", ");

/** Undefined if there is no need to ask, or no answer. The next call to the server will report the failure. */
async function confirm(
  services: GoService[],
  registrations: Registration[],
  { server, confirmAll, serviceNames = [], onNote }: ChoiceOptions,
): Promise<Confirmation | undefined> {
  const registered = services.filter(({ evidence }) => evidence === "registered");
  const hasRivals = registered.some(({ name, typeName }) =>
    registered.some((other) => other.name === name && other.typeName !== typeName),
  );
  const isInDoubt = hasRivals || services.some(({ evidence }) => evidence === "likely");
  // A program with its own dispatcher is not asked, since its errors are not worded as net/rpc's are.
  if (!server || !usesLibrary(registrations) || !(confirmAll || isInDoubt)) return undefined;
  try {
    const confirmation = await askServer(server, services, serviceNames);
    if (!confirmation)
      onNote?.("the server did not confirm these services: its program may serve them elsewhere");
    return confirmation;
  } catch (error) {
    if (error instanceof RpcError && error.code !== "cancelled") return undefined;
    throw error;
  }
}

function notesOn(confirmation: Confirmation, services: GoService[]): string[] {
  const placed = new Set(confirmation.services.map(({ typeName }) => typeName));
  const unplaced = services.filter(({ isNameless, typeName }) => isNameless && !placed.has(typeName));
  const notes = unplaced.map(
    ({ typeName }) => `${typeName} is left out: its name is chosen at run time; give that name to see it`,
  );
  if (confirmation.unexplained.length > 0)
    notes.push(`the server also has ${listOf(confirmation.unexplained)}, whose type could not be told`);
  return notes;
}

function notesWithoutServer(services: GoService[]): string[] {
  const doubtful = services.filter(
    ({ evidence, otherNames }) => evidence === "likely" && otherNames.length > 0,
  );
  if (doubtful.length === 0) return [];
  const names = listOf(doubtful.map(({ name }) => name));
  return [`the executable does not show whether ${names} is registered under that name; its server can tell`];
}

/** Settles which of the possible services to show, and under which names. */
export async function chooseServices(
  services: GoService[],
  registrations: Registration[],
  options: ChoiceOptions & Strictness,
): Promise<GoService[]> {
  if (!usesLibrary(registrations) && !services.some(({ evidence }) => evidence === "registered")) {
    const likely = options.needsProof ? [] : services.filter(({ evidence }) => evidence === "likely");
    if (likely.length > 0)
      options.onNote?.("the executable registers no service, so these are chosen by their look");
    return likely;
  }
  const confirmation = await confirm(services, registrations, options);
  const chosen = confirmation?.services ?? services.filter(({ evidence }) => evidence !== "unlikely");
  const notes = confirmation ? notesOn(confirmation, services) : notesWithoutServer(chosen);
  if (registrations.some(({ of, type, name, method }) => of === "function" && !(type && name && method)))
    notes.push("functions that the program names at run time are left out");
  for (const note of notes) options.onNote?.(note);
  return chosen;
}
