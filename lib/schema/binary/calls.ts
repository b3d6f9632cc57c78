import { AMD64 } from "./code/amd64.ts";
import { ARM64 } from "./code/arm64.ts";
import type { Effect, InstructionSet } from "./code/instruction.ts";
import type { Functions, GoFunction } from "./functions.ts";
import type { AddressRange, Image } from "./image.ts";

const INSTRUCTION_SETS = { amd64: AMD64, arm64: ARM64 };

export interface DirectCall {
  caller: GoFunction;
  /** The address of the function that is called. */
  target: number;
  /** The words of its arguments. Only those that are constants on every path to the call are there. */
  words: (number | undefined)[];
  /** The constants that the caller writes to memory, as it does when it builds a list to loop over. */
  stored: Set<number>;
}

/** Each instruction's effect by its address, as far as the code can be decoded. */
function effectsOf(caller: GoFunction, image: Image, set: InstructionSet): Map<number, Effect> {
  const code = image.read(caller.address, caller.size);
  const effects = new Map<number, Effect>();
  for (let offset = 0; offset < code.length; ) {
    const instruction = set.decode(code, offset, caller.address);
    // A jump in the rest could land anywhere, so nothing that came before can be trusted either.
    if (!instruction) return new Map();
    effects.set(caller.address + offset, instruction.effect);
    offset += instruction.size;
  }
  return effects;
}

/** Follows constants through each stretch of code that no jump leads into. */
function callsIn(
  caller: GoFunction,
  sites: Map<number, number>,
  image: Image,
  set: InstructionSet,
): DirectCall[] {
  const effects = effectsOf(caller, image, set);
  const stored = new Set<number>();
  if (effects.size === 0) return [...sites.values()].map((target) => ({ caller, target, words: [], stored }));
  const landings = new Set([...effects.values()].map((effect) => effect.does === "jump" && effect.target));
  const registers = new Map<number, number | undefined>();
  const calls: DirectCall[] = [];
  for (const [address, effect] of effects) {
    if (landings.has(address)) registers.clear();
    if (effect.does === "call" && sites.has(address)) {
      const words = set.argumentRegisters.map((register) => registers.get(register));
      calls.push({ caller, target: effect.target, words, stored });
    }
    apply(effect, registers, stored);
  }
  return calls;
}

function apply(effect: Effect, registers: Map<number, number | undefined>, stored: Set<number>): void {
  switch (effect.does) {
    case "set":
      registers.set(effect.register, effect.value);
      return;
    case "add": {
      const value = registers.get(effect.from);
      registers.set(effect.register, value === undefined ? undefined : value + effect.amount);
      return;
    }
    case "store":
      for (const value of effect.registers.map((each) => registers.get(each))) if (value) stored.add(value);
      return;
    default:
      registers.clear();
  }
}

/** Every direct call of the functions at `targets`. The code is only read. */
export function findCalls(
  image: Image,
  code: AddressRange,
  functions: Functions,
  targets: Set<number>,
): DirectCall[] {
  if (targets.size === 0) return [];
  const set = INSTRUCTION_SETS[image.processor];
  const callers = new Map<number, { caller: GoFunction; sites: Map<number, number> }>();
  const note = (site: number, target: number) => {
    const caller = targets.has(target) ? functions.containing(site) : undefined;
    if (!caller) return;
    const entry = callers.get(caller.address) ?? { caller, sites: new Map() };
    entry.sites.set(site, target);
    callers.set(caller.address, entry);
  };
  for (const { address, bytes } of image.pieces(code)) set.findCalls(bytes, address, note);
  return [...callers.values()].flatMap(({ caller, sites }) => callsIn(caller, sites, image, set));
}
