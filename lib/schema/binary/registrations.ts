import { type DirectCall, findCalls } from "./calls.ts";
import { WORD, wordAt } from "./container/bytes.ts";
import type { Descriptor } from "./descriptors.ts";
import type { GoProgram } from "./program.ts";
import type { Shape } from "./signatures.ts";

/** A call that gives a value to an RPC library or to gob, with as much as the code before it shows. */
export interface Registration {
  of: "service" | "function" | "gob type";
  /** The methods that the library takes from a service. */
  shapes: Shape[];
  /** Undefined if it is only known at run time. */
  type: Descriptor | undefined;
  /** Empty if the name comes from the type; undefined if it is only known at run time. */
  name: string | undefined;
  /** For a function, its name within the service. */
  method: string | undefined;
  /** The library makes the call itself, for a feature of its own that few programs turn on. */
  isByLibrary: boolean;
  /** The types that the caller puts in interfaces. If it loops over a list, these are the list's. */
  nearbyTypes: Descriptor[];
}

interface Registrar {
  symbol: RegExp;
  /** Matches every function of its package. */
  library: RegExp;
  of: Registration["of"];
  shapes: Shape[];
  /** What each word of the arguments is. A string and an interface take two. */
  words: string[];
}

function registrars(
  library: string,
  of: Registrar["of"],
  shapes: Shape[],
  functions: Record<string, string>,
): Registrar[] {
  return Object.entries(functions).map(([name, words]) => ({
    symbol: new RegExp(`^${library}\\.${name.replace(/[()*.]/g, "\\$&")}$`),
    library: new RegExp(`^${library}\\.`),
    of,
    shapes,
    words: words.split(" "),
  }));
}

// The inner functions are here because the compiler inlines the outer ones.
const NET_RPC = {
  Register: "type value",
  RegisterName: "name length type value",
  "(*Server).Register": "server type value",
  "(*Server).RegisterName": "server name length type value",
  "(*Server).register": "server type value name length",
};
const RPCX = ".*/rpcx(/v\\d+)?/server";

const REGISTRARS: Registrar[] = [
  ...registrars("net/rpc", "service", ["plain"], NET_RPC),
  ...registrars(".+/net/rpc", "service", ["plain", "context"], NET_RPC),
  ...registrars(RPCX, "service", ["context"], {
    "(*Server).Register": "server type value",
    "(*Server).RegisterName": "server name length type value",
    "(*Server).RegisterWithMethods": "server type value",
    "(*Server).RegisterNameWithMethods": "server name length type value",
  }),
  ...registrars(RPCX, "function", ["context"], {
    "(*Server).RegisterFunction": "server name length type value",
    "(*Server).RegisterFunctionName": "server name length method length type value",
  }),
  ...registrars(".*/gorilla/rpc(/v2)?", "service", ["request", "plain"], {
    "(*Server).RegisterService": "server type value name length",
    "(*Server).RegisterTCPService": "server type value name length",
    "(*serviceMap).register": "map type value name length",
  }),
  ...registrars(".*/birpc", "service", ["birpc"], {
    Register: "type value",
    RegisterName: "name length type value",
    NewService: "type value name length",
    "(*basicServer).Register": "server type value",
    "(*basicServer).RegisterName": "server name length type value",
    "(*basicServer).register": "server type value name length",
  }),
  ...registrars("encoding/gob", "gob type", [], {
    Register: "type value",
    RegisterName: "name length type value",
  }),
];

const MAX_NAME_SIZE = 1000;

function textOf({ image }: GoProgram, [address, size]: DirectCall["words"]): string | undefined {
  if (size === 0) return "";
  if (!address || !size || size > MAX_NAME_SIZE || !image.holds(address, size)) return undefined;
  const text = image.read(address, size).toString();
  return /[\p{Cc}\ufffd]/u.test(text) ? undefined : text;
}

/** A function value points to the address of its code. */
function functionNameOf({ image, functions }: GoProgram, value: number | undefined): string | undefined {
  if (!value || !image.holds(value, WORD)) return undefined;
  const code = wordAt(image.readRelocated(value, WORD), 0);
  return functions.containing(code)?.name.split(".").at(-1);
}

function registrationOf(program: GoProgram, call: DirectCall, registrar: Registrar): Registration {
  const { of, shapes, words, library } = registrar;
  const from = (word: string) => call.words.slice(words.indexOf(word));
  const [type] = from("type");
  const methodName = () =>
    words.includes("method") ? textOf(program, from("method")) : functionNameOf(program, from("value")[0]);
  return {
    of,
    shapes,
    type: type ? program.types.atAddress(type) : undefined,
    name: words.includes("name") ? textOf(program, from("name")) : "",
    method: of === "function" ? methodName() : undefined,
    isByLibrary: library.test(call.caller.name),
    nearbyTypes: type ? [] : [...call.stored].flatMap((address) => program.types.recognise(address) ?? []),
  };
}

/** Reads the code before each call that registers something. */
export function findRegistrations(program: GoProgram): Registration[] {
  const { image, code, functions } = program;
  const byAddress = new Map<number, Registrar>();
  for (const { name, address } of [...functions.named("egister"), ...functions.named("birpc.NewService")]) {
    const registrar = REGISTRARS.find(({ symbol }) => symbol.test(name));
    if (registrar) byAddress.set(address, registrar);
  }
  // A call inside another registering function, or inside a generated wrapper, only passes its arguments on.
  const isOutermost = ({ caller }: DirectCall) => !byAddress.has(caller.address) && !caller.isGenerated;
  return findCalls(image, code, functions, new Set(byAddress.keys()))
    .filter(isOutermost)
    .map((call) => registrationOf(program, call, byAddress.get(call.target) as Registrar));
}
