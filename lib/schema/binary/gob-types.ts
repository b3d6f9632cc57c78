import type { Descriptor } from "./descriptors.ts";
import type { Registration } from "./registrations.ts";
import { behindPointers, isSendable } from "./types.ts";

/** gob names a type by its import path, but a pointer by its package's name. */
function gobNameOf({ isNamed, importPath, name, text }: Descriptor): string {
  return isNamed && importPath !== "" ? `${importPath}.${name}` : text;
}

/** gob knows the basic types and their slices unasked, and a function puts those in interfaces just to print them. */
function needsRegistration(type: Descriptor): boolean {
  if (!isSendable(type) || type.isShape || behindPointers(type)?.kind === "interface") return false;
  const isBasic = (each: Descriptor) => each.isNamed && each.importPath === "";
  return !isBasic(type) && !(type.kind === "slice" && !type.isNamed && isBasic(type.elem));
}

/** The types that an interface may hold on a gob stream, by the names that they are sent with. */
export function findGobTypes(registrations: Registration[]): Map<string, Descriptor> {
  const found = new Map<string, Descriptor>();
  for (const { of, type, name, nearbyTypes, isByLibrary } of registrations) {
    if (of !== "gob type" || name === undefined || isByLibrary) continue;
    if (type && name !== "") found.set(name, type);
    if (name !== "") continue;
    for (const each of (type ? [type] : nearbyTypes).filter(needsRegistration))
      found.set(gobNameOf(each), each);
  }
  return found;
}
