import type { BuildInfo } from "./build-info.ts";
import { TypeTable } from "./descriptors.ts";
import { Functions } from "./functions.ts";
import type { Image, Range } from "./image.ts";
import { readModuleData } from "./module-data.ts";

/** Go's tables in one executable. */
export interface Program {
  image: Image;
  build: BuildInfo;
  code: Range;
  types: TypeTable;
  functions: Functions;
}

export function openProgram(image: Image, build: BuildInfo): Program {
  const module = readModuleData(image, build.release);
  const types = new TypeTable(image, module, build.release);
  return { image, build, code: module.code, types, functions: new Functions(image, module) };
}
