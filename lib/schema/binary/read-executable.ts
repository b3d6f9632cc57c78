import { inputError, RpcError } from "../../base/error.ts";
import { withoutPointers } from "../../value/type/types.ts";
import { readHead } from "../file-head.ts";
import type { MethodInfo } from "../method-info.ts";
import { readBuildInfo } from "./build-info.ts";
import { type ChoiceOptions, chooseServices, type Strictness } from "./choose-services.ts";
import { OpenFile } from "./container/container.ts";
import { containerOf } from "./container/table.ts";
import { Inconsistent, Unreadable } from "./container/unreadable.ts";
import type { Descriptor } from "./descriptors.ts";
import { findGobTypes } from "./gob-types.ts";
import { Image } from "./image.ts";
import { type GoProgram, openProgram } from "./program.ts";
import { findRegistrations, type Registration } from "./registrations.ts";
import { findServices, type GoService } from "./services.ts";
import type { Signature } from "./signatures.ts";
import { behindPointers, DescriptorReader } from "./types.ts";

export interface ExecutableOptions extends ChoiceOptions, Strictness {
  /** What to call the file in messages, if not by its path. */
  label?: string;
}

/** No codec tells a value from a pointer to it. */
function agree(one: Signature, other: Signature): boolean {
  const sent = (type: Descriptor | undefined) => type && behindPointers(type);
  return sent(one.args) === sent(other.args) && sent(one.reply) === sent(other.reply);
}

/** A name comes twice if the program registers two types under it that disagree: either may be the one served. */
function distinctMethods(services: GoService[]): (Signature & { name: string })[] {
  const byName = new Map<string, Signature[]>();
  for (const service of services) {
    for (const [method, signature] of service.methods) {
      const name = `${service.name}.${method}`;
      const rivals = byName.get(name) ?? [];
      if (!rivals.some((rival) => agree(rival, signature))) byName.set(name, [...rivals, signature]);
    }
  }
  return [...byName].flatMap(([name, rivals]) => rivals.map((signature) => ({ ...signature, name })));
}

function methodsOf(program: GoProgram, services: GoService[], registrations: Registration[]): MethodInfo[] {
  const reader = new DescriptorReader(program.functions);
  const read = distinctMethods(services).map(({ name, args, reply }) => ({
    name,
    args: reader.read(args),
    reply: reply && reader.read(reply),
  }));
  reader.finish(findGobTypes(registrations));
  return read
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .map(({ name, args, reply }) => ({
      name,
      source: "go",
      args: withoutPointers(args),
      reply: reply && withoutPointers(reply),
    }));
}

function explain(thrown: unknown, label: string, version: string | undefined): unknown {
  const refuse = (reason: string, hint?: string) =>
    new RpcError("input", `cannot read types from ${label}: ${reason}`, { hint, cause: thrown });
  if (thrown instanceof Unreadable) return refuse(thrown.message, thrown.hint);
  // Every read is checked against the end of its table.
  const isOutside = thrown instanceof RangeError;
  if (!isOutside && !(thrown instanceof Inconsistent)) return thrown;
  const fault = isOutside ? "an offset leads outside its table" : thrown.message;
  const tables = version ? `its tables, of ${version},` : "its headers";
  const hint = "it may be damaged or obfuscated; give its source";
  return refuse(`${tables} are not understood (${fault})`, hint);
}

/** Opens Go's tables in an executable, which last only while `work` runs. The file is only read. */
export async function withProgram<Result>(
  path: string,
  label: string,
  work: (program: GoProgram) => Result | Promise<Result>,
): Promise<Result> {
  const container = containerOf(readHead(path));
  const file = new OpenFile(path);
  let version: string | undefined;
  try {
    if (!container) throw new Unreadable("it is not an executable");
    const image = new Image(file, container.read(file));
    const build = readBuildInfo(image);
    version = build.version;
    return await work(openProgram(image, build));
  } catch (thrown) {
    throw explain(thrown, label, version);
  } finally {
    file.close();
  }
}

/** The RPC methods in a Go executable, with their types. */
export function readExecutable(path: string, options: ExecutableOptions = {}): Promise<MethodInfo[]> {
  const { label = path } = options;
  return withProgram(path, label, async (program) => {
    const registrations = findRegistrations(program);
    const services = await chooseServices(findServices(program, registrations), registrations, options);
    if (services.length > 0) return methodsOf(program, services, registrations);
    const hint = "a method counts if it looks like func (T) Name(args A, reply *R) error";
    throw inputError(`found no RPC methods in ${label}`, hint);
  });
}
