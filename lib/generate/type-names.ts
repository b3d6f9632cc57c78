import { type GoType, structureOf, typesWithin } from "../value/type/types.ts";
import { bareName } from "../value/well-known/table.ts";
import { isIdentifier } from "./text.ts";

const KEYWORDS = `abstract any arguments as asserts async await bigint boolean break case catch class const continue
  debugger declare default delete do else enum eval export extends false finally for function if implements import in
  infer instanceof interface intrinsic is keyof let module namespace never new null number object of package private
  protected public readonly return satisfies static string super switch symbol this throw true try type typeof undefined
  unique unknown using var void while with yield`;
/** The globals that the module uses, or that a compiler's output for it may use. */
const GLOBALS =
  "Array Infinity Map NaN Object Promise Symbol Uint8Array __esModule exports globalThis require";
const OWN_NAMES = "Handlers Services api bind register rpc";
const RESERVED = new Set([KEYWORDS, GLOBALS, OWN_NAMES].join(" ").split(/\s+/));

const capitalized = (word: string) => word.charAt(0).toUpperCase() + word.slice(1);
const wordsIn = (text: string) => text.match(/[\p{L}\p{Nd}_]+/gu) ?? [];

/** Any text as words that are run together: `first/model` gives `FirstModel`. */
export function inOneWord(text: string): string {
  return wordsIn(text).map(capitalized).join("");
}

const QUALIFIED_NAME = /[^\s[\],*]*\.[\p{L}\p{Nd}_]+/gu;

const isInstance = ({ name = "" }: GoType) => name.includes("[");

/** What the module calls a type that stands among the arguments of `instance`, such as `model.User`. */
function argumentName(qualified: string, instance: GoType, names: Map<GoType, string>): string {
  // An executable spells it with its import path, and source with its package's name.
  const isMeant = ({ name = "", importPath }: GoType) =>
    name === qualified || `${importPath}.${bareName(name)}` === qualified;
  const meant = [...typesWithin(structureOf(instance))].find(isMeant);
  return (meant && names.get(meant)) ?? bareName(qualified);
}

/** `main.Page[model.User]` gives `PageOfUser`, and `main.Pair[string,[]int]` gives `PairOfStringAndIntList`. */
function withoutPackages(type: GoType, names: Map<GoType, string>): string {
  const [, own, typeArguments] = /^([^[]*)(?:\[(.*)\])?/s.exec(type.name ?? "") as RegExpExecArray;
  const plain = wordsIn(bareName(own)).join("");
  if (!typeArguments) return plain;
  const spelt = typeArguments
    .replace(QUALIFIED_NAME, (qualified) => argumentName(qualified, type, names))
    .replace(/interface ?\{\}/g, "any")
    .replace(/\[\](\*?[\p{L}\p{Nd}_]+)/gu, "$1 list")
    .replaceAll("[", " of ")
    .replaceAll(",", " and ");
  return `${plain}Of${inOneWord(spelt)}`;
}

/** The names that a type could have, from the plainest to the one that says most of its package. */
function candidatesFor({ name, importPath }: GoType, plain: string): string[] {
  const base = isIdentifier(plain) ? plain : `Type${isIdentifier(`_${plain}`) ? plain : ""}`;
  const packageName = /^([^.[]+)\./.exec(name ?? "")?.[1];
  if (packageName === undefined) return [base];
  const folders = (importPath ?? "").split("/").slice(0, -1).reverse();
  const prefixes = [inOneWord(packageName)];
  for (const folder of folders) prefixes.push(inOneWord(folder) + prefixes.at(-1));
  return [base, ...prefixes.map((prefix) => prefix + capitalized(base)).filter(isIdentifier)];
}

/** Types of one name get as much of their package as tells them apart. The one in `main` keeps the plain name. */
function addNames(names: Map<GoType, string>, places: [GoType, string][]): void {
  const candidates = new Map(
    places.map(([type, place]) => [type, candidatesFor(type, withoutPackages(type, names) || place)]),
  );
  const claims = new Map<string, Set<string>>();
  for (const [{ name, importPath }, own] of candidates) {
    const origin = `${importPath} ${name?.replace(/\[.*/s, "")}`;
    for (const each of own) claims.set(each, (claims.get(each) ?? new Set()).add(origin));
  }
  const taken = new Set([...RESERVED, ...names.values()]);
  for (const [type, own] of candidates) {
    const isFree = (each: string) =>
      !RESERVED.has(each) && (type.importPath === "main" || claims.get(each)?.size === 1);
    const wanted = own.find(isFree) ?? own[0];
    let name = wanted;
    for (let number = 2; taken.has(name); number++) name = `${wanted}_${number}`;
    taken.add(name);
    names.set(type, name);
  }
}

/** A TypeScript name for each type. `places` tell where each was first met, which names a type that has no name. */
export function nameTypes(places: Map<GoType, string>): Map<GoType, string> {
  // The names that Go gives have the first choice, and those that are made up build on them.
  const isMadeUp = ([type]: [GoType, string]) => !type.name || isInstance(type);
  const names = new Map<GoType, string>();
  const namedByGo = [...places].filter((entry) => !isMadeUp(entry));
  addNames(names, namedByGo);
  addNames(names, [...places].filter(isMadeUp));
  return names;
}
