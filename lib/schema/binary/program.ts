import type { BuildInfo } from "./build-info.ts";
import { TypeTable } from "./descriptors.ts";
import { Functions } from "./functions.ts";
import type { AddressRange, Image } from "./image.ts";
import { readModuleData } from "./module-data.ts";

/** Go's tables in one executable. */
export interface GoProgram {
  image: Image;
  build: BuildInfo;
  code: AddressRange;
  types: TypeTable;
  functions: Functions;
}

export function openProgram(image: Image, build: BuildInfo): GoProgram {
  const module = readModuleData(image, build.release);
  const types = new TypeTable(image, module, build.release);
  return { image, build, code: module.code, types, functions: new Functions(image, module) };
}
