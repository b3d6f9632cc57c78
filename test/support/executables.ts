import { goProgram } from "./builds.ts";

/** A peer, stripped, for a target such as `darwin/arm64`. */
export function strippedBuild(folder, target, ...flags) {
  const [GOOS, GOARCH] = target.split("/");
  const name = [folder, GOOS, GOARCH, ...flags].join("-").replace(/[^\w-]/g, "");
  return goProgram(name, folder, ["-ldflags=-s -w", ...flags], { GOOS, GOARCH });
}

/** A type as plain data, with each struct spelt out once and only what decides how a value is sent. */
function outlineOf(type, seen = new Set()) {
  if (!type) return undefined;
  const { kind, name, importPath, bits, length, encoding, decodedBy, key, elem, underlying } = type;
  if (seen.has(type) && kind === "struct") return name;
  seen.add(type);
  const inner = (part) => outlineOf(part, seen);
  const fieldsOf = (fields) =>
    fields?.map(({ name, tag, embedded, type }) => ({ name, tag, embedded, type: inner(type) }));
  const parts = { key: inner(key), elem: inner(elem), underlying: inner(underlying) };
  const fields = { fields: fieldsOf(type.fields), declared: type.declared?.map((field) => field.name) };
  const shownName = name === "byte" ? "uint8" : name;
  const outline = {
    kind,
    name: shownName,
    importPath,
    bits,
    length,
    encoding,
    decodedBy,
    ...parts,
    ...fields,
  };
  return JSON.parse(JSON.stringify(outline));
}

export const outlinesOf = (methods) =>
  methods.map(({ name, args, reply }) => ({ name, args: outlineOf(args), reply: outlineOf(reply) }));
