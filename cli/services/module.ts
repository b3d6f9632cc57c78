import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { stripVTControlCharacters } from "node:util";
import { attempt, messageOf } from "../../lib/base/error.ts";
import { type RegisterOptions, Server } from "../../lib/mod.ts";
import { isPlainObject } from "../../lib/value/data/shapes.ts";
import manifest from "../../package.json" with { type: "json" };
import { readFileBytes } from "../input/files.ts";
import { usageError } from "../output/exit-code.ts";
// Not a dynamic import: the bundler renames what such a module exports, and `Time` would print as `Time2`.
import * as library from "./library.ts";

export async function importModule(path: string): Promise<Record<string, unknown>> {
  // A file that cannot be read gets a plainer error here than from `import`.
  readFileBytes(path);
  // The module gets the very library that serves it, whether or not one is installed beside it.
  if (typeof Bun !== "undefined") {
    Bun.plugin({
      name: manifest.name,
      setup: (build) => void build.module(manifest.name, () => ({ exports: library, loader: "object" })),
    });
  }
  try {
    return await import(pathToFileURL(resolve(path)).href);
  } catch (error) {
    const needsTypeScript =
      (error as { code?: string }).code === "ERR_UNKNOWN_FILE_EXTENSION" && /\.[cm]?tsx?$/.test(path);
    const hint = needsTypeScript
      ? "this Node cannot load TypeScript: use Node 22.18 or later, Bun, Deno or the compiled rpc"
      : undefined;
    throw usageError(`cannot load ${path}: ${stripVTControlCharacters(messageOf(error))}`, hint);
  }
}

/** A module's own server, from any copy of the library. */
export function exportedServer({ default: value }: Record<string, unknown>): Server | undefined {
  return typeof (value as Server | undefined)?.serveConnection === "function" ? (value as Server) : undefined;
}

function isClass(value: unknown): value is new () => object {
  return typeof value === "function" && /^class\b/.test(Function.prototype.toString.call(value));
}

/** Whether `value` has something to call. Lists, maps and the like are a module's data, not its services. */
function isServable(value: unknown): value is object {
  if (typeof value !== "function" && Object.prototype.toString.call(value) !== "[object Object]")
    return false;
  return attempt(() => new Server().register("trial", value as object).methods.length > 0) ?? false;
}

/** An exported object or class is a service, and an exported function a function. */
export function registerExports(
  server: Server,
  module: Record<string, unknown>,
  options: RegisterOptions,
): void {
  const { default: main, "module.exports": _, ...named } = module;
  const mainName = typeof main === "function" ? main.name : (main as object | undefined)?.constructor?.name;
  const exported = {
    ...(isPlainObject(main) ? main : main ? { [mainName ?? "default"]: main } : {}),
    ...named,
  };
  const instantiated = new Set(
    Object.values(exported).map((value) => (value as object | undefined)?.constructor),
  );
  for (const [name, value] of Object.entries(exported)) {
    if (name.startsWith("_") || (isClass(value) && (value.length > 0 || instantiated.has(value)))) continue;
    const instance = isClass(value) ? new value() : value;
    // A class with only static methods is itself the service.
    const service = isServable(instance) ? instance : value;
    if (!isServable(service)) continue;
    const isFunction = typeof value === "function" && !isClass(value);
    server.register(isFunction ? (options.mapName?.(name) ?? name) : name, service, options);
  }
}
