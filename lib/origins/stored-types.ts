import { toRpcError } from "../base/error.ts";
import { readHead } from "../schema/file-head.ts";
import type { GoEnv } from "../schema/source/go-environment.ts";
import { type GoType, partsOf } from "../value/type/types.ts";
import { originOf } from "./origins.ts";
import { readSchema } from "./read-schema.ts";

// A program that stores gob need not have a single RPC method, so its types are read without regard to services.

export interface StoredTypes {
  /** Every type that is declared, and all that those are made of. */
  types: GoType[];
  /** What an interface may hold, by the name that gob knows it by. */
  registered: Map<string, GoType | null>;
}

function gathered(roots: GoType[], registered: Map<string, GoType | null>): StoredTypes {
  const found = new Set([...roots, ...registered.values()].filter((type) => type !== null));
  const all = new Map(registered);
  for (const type of found) {
    for (const part of partsOf(type)) found.add(part);
    if (type.kind !== "interface" || !type.concrete || type.concrete === registered) continue;
    for (const [name, held] of type.concrete) {
      all.set(name, held);
      if (held) found.add(held);
    }
  }
  return { types: [...found], registered: all };
}

async function fromExecutable(path: string): Promise<StoredTypes> {
  const { withProgram } = await import("../schema/binary/read-executable.ts");
  const { findGobTypes } = await import("../schema/binary/gob-types.ts");
  const { findRegistrations } = await import("../schema/binary/registrations.ts");
  const { isSendable, DescriptorReader } = await import("../schema/binary/types.ts");
  return withProgram(path, path, (program) => {
    const reader = new DescriptorReader(program.functions);
    // Whatever a program decodes, it decodes through a pointer.
    const targets = [...program.types.pointers()].map((pointer) => pointer.elem);
    const roots = targets
      .filter((each) => isSendable(each) && !each.isShape)
      .map((each) => reader.read(each));
    reader.finish(findGobTypes(findRegistrations(program)));
    return gathered(roots, reader.registered);
  });
}

async function fromSource(paths: string[], env: GoEnv): Promise<StoredTypes> {
  const { withGoFiles } = await import("../schema/source/read.ts");
  const { ServiceReader } = await import("../schema/source/services.ts");
  return withGoFiles(paths, env, (files, packages) => {
    const { named, registered } = new ServiceReader(packages, undefined).readTypes(files);
    return gathered(named, registered);
  });
}

async function fromMethods(paths: string[]): Promise<StoredTypes> {
  const methods = await readSchema(paths);
  const roots = methods.flatMap(({ args, reply }) => [args ?? [], reply ?? []].flat());
  return gathered(roots, new Map());
}

/** The types in executables, in Go source, and in saved schemas and recordings, in that order of authority. */
export async function readStoredTypes(paths: string[], env: GoEnv): Promise<StoredTypes[]> {
  try {
    const executables = paths.filter((path) => originOf(readHead(path)) === "executable");
    const source = paths.filter((path) => originOf(readHead(path)) === "source");
    const listings = paths.filter((path) => !executables.includes(path) && !source.includes(path));
    const found: StoredTypes[] = [];
    for (const path of executables) found.push(await fromExecutable(path));
    if (source.length > 0) found.push(await fromSource(source, env));
    if (listings.length > 0) found.push(await fromMethods(listings));
    return found;
  } catch (error) {
    throw toRpcError(error, "input");
  }
}
