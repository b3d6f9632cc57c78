import { isExportedName } from "../../value/type/types.ts";
import { isStandardPackage } from "./build-info.ts";
import type { Descriptor } from "./descriptors.ts";
import type { GoProgram } from "./program.ts";
import type { Registration } from "./registrations.ts";
import { type Shape, type Signature, signatureOf } from "./signatures.ts";
import { behindPointers, isSendable } from "./types.ts";

/**
 * What an executable shows of a service.
 * - `registered`: the code registers this type under this name.
 * - `likely`: it has the methods of a service, and the code leaves its name or its registration open.
 * - `unlikely`: it has such methods, but counts only if a server says that it has it.
 */
type ServiceEvidence = "registered" | "likely" | "unlikely";

export interface GoService {
  name: string;
  /** As Go prints its type, such as `main.Arith`. */
  typeName: string;
  evidence: ServiceEvidence;
  /** What else it may be registered as. */
  otherNames: string[];
  /** The code registers it for certain, but under a name that is only known at run time. */
  isNameless: boolean;
  methods: Map<string, Signature>;
}

const USUAL_SUFFIX = /(RPC|Rpc)?(Server|Service|Handler|Endpoint|Impl|API|RPC|Rpc)$/;
/** What go-plugin registers every plugin as. */
const PLUGIN = "Plugin";
/** The service that birpc registers for its own use. */
const BIRPC_OWN = "_goRPC_";

/** net/rpc passes over a method whose types are unexported. */
function isUsable({ shape, args, reply }: Signature): boolean {
  return [args, reply ?? args].every((type) => {
    const base = behindPointers(type);
    if (!base || !isSendable(base)) return false;
    return shape !== "plain" || base.importPath === "" || isExportedName(base.name.replace(/\[.*/, ""));
  });
}

function methodsOf(receiver: Descriptor, shapes?: Shape[]): Map<string, Signature> {
  const methods = new Map<string, Signature>();
  for (const { name, signature: type } of receiver.methods) {
    const signature = type && signatureOf(type);
    if (!signature || !isExportedName(name) || !isUsable(signature)) continue;
    if (!shapes || shapes.includes(signature.shape)) methods.set(name, signature);
  }
  return methods;
}

/** The names that a program may have made up for a type, where the code does not show which it took. */
function usualNamesOf({ name }: Descriptor): string[] {
  const capitalised = name.charAt(0).toUpperCase() + name.slice(1);
  return [name, capitalised, capitalised.replace(USUAL_SUFFIX, ""), PLUGIN].filter(Boolean);
}

function registeredService({ type, name, shapes, isByLibrary }: Registration): GoService | [] {
  const base = type && behindPointers(type);
  if (!type || !base || name === BIRPC_OWN) return [];
  const isNameless = name === undefined && !isByLibrary;
  const evidence = name === undefined ? "likely" : "registered";
  return {
    name: name || base.name,
    typeName: base.text,
    evidence: isByLibrary ? "unlikely" : evidence,
    otherNames: isNameless ? usualNamesOf(base) : [],
    isNameless,
    methods: methodsOf(type, shapes),
  };
}

function registeredFunction({ type, name, method }: Registration): GoService | [] {
  const signature = type?.kind === "func" ? signatureOf(type) : undefined;
  if (!name || !method || !signature || !isUsable(signature)) return [];
  const methods = new Map([[method, signature]]);
  return { name, typeName: name, evidence: "registered", otherNames: [], isNameless: false, methods };
}

/** A real argument and reply carry data. A method that takes a handle only looks like an RPC method. */
function carriesData({ args, reply }: Signature): boolean {
  return [args, reply ?? args].every((type) => {
    const base = behindPointers(type) as Descriptor;
    if (base.kind === "interface") return base.length === 0;
    if (base.kind !== "struct" || base.length === 0) return true;
    const decodesItself = base.pointer?.methods.some(({ name }) => /^(GobDecode$|Unmarshal)/.test(name));
    return decodesItself || base.fields.some(({ name, isEmbedded }) => isEmbedded || isExportedName(name));
  });
}

/** Types that have the methods of a service, though no call is seen to register them. */
function lookalikes(program: GoProgram, registrations: Registration[]): GoService[] {
  const ofServices = registrations.filter(({ of, isByLibrary }) => of === "service" && !isByLibrary);
  const registered = new Set(registrations.map(({ type }) => type && behindPointers(type)));
  const open = ofServices.filter(({ type }) => !type);
  const statedNames = open.flatMap(({ name }) => name || []);
  const takesAnyName = open.some(({ name }) => name !== "");
  // With no such call at all, the program may have a dispatcher of its own, as Delve has.
  const hasRoom = open.length > 0 || ofServices.length === 0;
  const shapes = open.length > 0 ? open.flatMap((each) => each.shapes) : undefined;
  const services: GoService[] = [];
  for (const pointer of program.types.pointersWithMethods()) {
    const type = pointer.elem;
    if (!type.isNamed || type.isShape || registered.has(type)) continue;
    const methods = methodsOf(pointer, shapes);
    if (methods.size === 0 || isStandardPackage(type.importPath, program.build)) continue;
    const canBeNamed = takesAnyName || isExportedName(type.name.replace(/\[.*/, ""));
    const isLikely = hasRoom && canBeNamed && [...methods.values()].some(carriesData);
    services.push({
      name: type.name,
      typeName: type.text,
      evidence: isLikely ? "likely" : "unlikely",
      otherNames: takesAnyName ? [...statedNames, ...usualNamesOf(type)] : [],
      isNameless: false,
      methods,
    });
  }
  return open.length > 0 ? withOnlyName(services, open) : withDelveOnly(services);
}

/** If exactly one registered name has no known type, and exactly one type is likely, that type gets the name. */
function withOnlyName(services: GoService[], open: Registration[]): GoService[] {
  const [name, ...otherNames] = new Set(open.map((each) => each.name));
  const [only, ...rivals] = services.filter(({ evidence }) => evidence === "likely");
  if (!name || otherNames.length > 0 || rivals.length > 0) return services;
  return services.map((service) => (service === only ? { ...service, name } : service));
}

/** Delve serves several types under one name, and only Delve has methods with a callback. */
function withDelveOnly(services: GoService[]): GoService[] {
  const delve = services.find(({ methods }) =>
    [...methods.values()].some(({ shape }) => shape === "callback"),
  );
  if (!delve) return services;
  return services
    .filter(({ name }) => name === delve.name)
    .map((each) => ({ ...each, evidence: "registered" }));
}

/** Everything that may be a service, the registered ones first. */
export function findServices(program: GoProgram, registrations: Registration[]): GoService[] {
  const registered = [
    ...registrations.filter(({ of }) => of === "service").flatMap(registeredService),
    ...registrations.filter(({ of }) => of === "function").flatMap(registeredFunction),
  ];
  return [...registered.filter(({ methods }) => methods.size > 0), ...lookalikes(program, registrations)];
}
