import type { BuildMetafile } from "bun";

function chunkOf({ outputs }: BuildMetafile, source: string): string {
  const name = Object.keys(outputs).find((each) => outputs[each].entryPoint === source);
  if (name === undefined) throw new Error(`no chunk starts at ${source}`);
  return name;
}

/** The chunks that are loaded at once by imports of these source files. */
export function chunksAtStartOf(metafile: BuildMetafile, ...sources: string[]): string[] {
  const names = new Set(sources.map((source) => chunkOf(metafile, source)));
  for (const name of names) {
    for (const { path, kind } of metafile.outputs[name].imports)
      if (path in metafile.outputs && kind !== "dynamic-import") names.add(path);
  }
  return [...names];
}
