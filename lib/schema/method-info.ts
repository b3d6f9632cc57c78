import { findField } from "../value/conform/find-field.ts";
import type { GoType } from "../value/type/types.ts";

/** What is known of one method. A type that is absent is not known. */
export interface MethodInfo {
  /** As it is called: `Service.Method`. */
  name: string;
  source: "go" | "server" | "debug page" | "reflection" | "probes" | "recording";
  args?: GoType;
  /** In place of `args`, for a method that takes a list of parameters. */
  params?: GoType[];
  reply?: GoType;
  doc?: string;
  /** How often it has been called. */
  calls?: number;
}

export interface Description extends MethodInfo {
  /** Of the fields that were asked about, those that the server lacks. */
  missing: string[];
}

const MAX_CONTAINER_HOPS = 32;

function hasPath(root: GoType, [key, ...rest]: string[]): boolean {
  if (key === undefined) return true;
  let type = root;
  for (let hops = 0; "elem" in type && hops < MAX_CONTAINER_HOPS; hops++) type = type.elem;
  try {
    const field = type.kind === "struct" ? findField(type, key)?.at(-1) : undefined;
    return field !== undefined && hasPath(field.type, rest);
  } catch {
    // The spelling fits two fields, and both are shown.
    return true;
  }
}

export function withMissing(method: MethodInfo, paths: string[]): Description {
  const { args } = method;
  return { ...method, missing: args ? paths.filter((path) => !hasPath(args, path.split("."))) : [] };
}
