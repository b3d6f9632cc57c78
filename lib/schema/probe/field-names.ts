import { commonFields } from "./common-fields.ts";
import { embeddedNames } from "./embedded-names.ts";
import { MARKS, PACKED_NAMES } from "./field-name-list.ts";

let names: string[] | undefined;

/** Each entry is a mark for how many characters it shares with the name before it, and then the rest. */
function unpack(): string[] {
  const unpacked: string[] = [];
  for (const [, mark, rest] of PACKED_NAMES.matchAll(/(\S)(\w+)/g))
    unpacked.push((unpacked.at(-1) ?? "").slice(0, MARKS.indexOf(mark)) + rest);
  return unpacked;
}

/** Some 20,000 names that Go programs give their fields. */
export function fieldNames(): string[] {
  names ??= [...new Set([...unpack(), ...commonFields(), ...embeddedNames()])];
  return names;
}
