import type { BuildMetafile } from "bun";

type Chunk = BuildMetafile["outputs"][string];

/** The name of the chunk that an import of a source file leads to. */
export function chunkOf({ outputs }: BuildMetafile, source: string): string {
  const name = Object.keys(outputs).find((each) => outputs[each].entryPoint === source);
  if (name === undefined) throw new Error(`no chunk starts at ${source}`);
  return name;
}

/** The chunks that load with `first`, and with the dynamic imports among them that `follows` accepts. */
export function chunksFrom(
  { outputs }: BuildMetafile,
  first: string,
  follows: (imported: Chunk) => boolean = () => false,
): string[] {
  const names = new Set([first]);
  for (const name of names) {
    for (const { path, kind } of outputs[name].imports) {
      if (path in outputs && (kind !== "dynamic-import" || follows(outputs[path]))) names.add(path);
    }
  }
  return [...names];
}
