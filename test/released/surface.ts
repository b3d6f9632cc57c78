// Compares what a release offers by name: the package's exports with their types, and the commands' flags.
import assert from "node:assert/strict";
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { outputOf, projectWith, run } from "./process.ts";
import { compile } from "./programs.ts";

/** Classes that are not exported, of which a program only passes on what the package gave it. */
const HANDLE = /^export declare (?:abstract )?class (Link|Wire|Announcement|Attempt)\b.*?^\}/gms;
/** How the proxy reads a built-in protocol. No exported type lets a program write or call it. */
const WATCHING = /^ +readonly watching\?: .*;$/m;
/** This union would differ in every type that leads to it, and hide other differences there. So it is compared apart. */
const SOURCES = /(?<=^ +source: )"go" \|.*(?=;$)/m;
/** A private member would make a class unlike any other, even its own later self. */
const PRIVATE_MEMBER = /^\s*(#private|private .*);$/gm;
const UNIQUE_SYMBOL = /declare const (\w+): unique symbol;/g;

/** Copies a build's declarations, as shapes alone. Gives the text of their entry, and the union of `SOURCES`. */
function copyDeclarations({ folder, types }, target) {
  cpSync(dirname(join(folder, types)), target, { recursive: true });
  let sources = "";
  for (const name of readdirSync(target, { recursive: true }).filter((each) => each.endsWith(".d.ts"))) {
    const text = readFileSync(join(target, name), "utf8");
    sources = SOURCES.exec(text)?.[0] ?? sources;
    const shapes = text
      .replace(SOURCES, "string")
      .replace(HANDLE, 'export declare class $1 { handle: "$1" }')
      // The compiler cannot infer this across two copies, so `Call` is compared apart.
      .replaceAll("): Call<Reply>;", "): Call;")
      .replace(WATCHING, "")
      .replace(PRIVATE_MEMBER, "")
      .replace(UNIQUE_SYMBOL, 'declare const $1: "$1";');
    writeFileSync(join(target, name), shapes);
  }
  return { entry: readFileSync(join(target, "mod.d.ts"), "utf8"), sources };
}

function exportsIn(entry) {
  return [...entry.matchAll(/^export (type )?\{(.*?)\}/gms)].flatMap(([, allTypes, list]) =>
    [...list.matchAll(/(type )?(?:\w+ as )?(\w+)/g)].map(([, type, name]) => ({
      name,
      isType: allTypes ?? type,
    })),
  );
}

/** Types that need arguments, with some to try. */
const TYPE_ARGUMENTS = {
  Call: "<{ A: number }>",
  Infer: "<was.GoType<{ A: number }>>",
  Input: "<{ A: number[] }>",
  Method: "<{ A: number }, string>",
  PositionalMethod: "<[number], string>",
  Handlers: "<{ S: { M: was.Method<number, string> } }>",
};
/** A program is given these, and makes none. So they may gain members. */
const ONLY_RECEIVED = ["Call", "Connection", "Context", "Description", "Stream"];

/** A program makes these, and is given none. So they may allow more. */
const ONLY_MADE = /Options$|^Protocol$/;
/** Conditional types of two copies are unrelated until they have arguments. */
const CLAIMS_ABOUT_T = [
  'now.t satisfies Omit<typeof was.t, "struct">;',
  "now.t.struct({ A: was.t.int }) satisfies was.GoType<{ A: number }>;",
];

/** Today's value must do wherever the released one did. A type that programs make and are given must fit both ways. */
function claimsAbout({ name, isType }) {
  if (name === "t") return CLAIMS_ABOUT_T;
  if (!isType) return [`now.${name} satisfies typeof was.${name};`];
  const type = name + (TYPE_ARGUMENTS[name] ?? "");
  const received = `made<now.${type}>() satisfies was.${type};`;
  const made = `made<was.${type}>() satisfies now.${type};`;
  if (ONLY_MADE.test(name)) return [made, `made<keyof was.${type}>() satisfies keyof now.${type};`];
  return ONLY_RECEIVED.includes(name) ? [received] : [received, made];
}

async function exportDifferences(release, today) {
  using project = projectWith(today);
  const was = copyDeclarations(release, project.file("was"));
  const now = copyDeclarations(today, project.file("now"));
  const exported = exportsIn(was.entry);
  assert.ok(exported.length > 30, "the release's exports must be found");
  const lines = [
    'import * as was from "./was/mod.js";',
    'import * as now from "./now/mod.js";',
    "declare function made<T>(): T;",
    ...exported.flatMap(claimsAbout),
  ];
  writeFileSync(project.file("claims.ts"), lines.join("\n"));
  const misfits = (await compile(project, ["claims.ts"])).map((error) => {
    const claim = lines[Number(/^claims\.ts\((\d+)/.exec(error)?.[1]) - 1];
    return { where: "exports", was: claim ?? "it compiles", now: error };
  });
  if (was.sources !== now.sources)
    misfits.push({ where: "exports: source", was: was.sources, now: now.sources });
  const listing = 'console.log(Object.keys(await import("netrpc-cli")).join())';
  const names = (await outputOf(["node", "--input-type=module", "-e", listing], project.options))
    .trim()
    .split(",");
  const lost = exported.filter(({ name, isType }) => !isType && !names.includes(name));
  return [...misfits, ...lost.map(({ name }) => ({ where: "exports", was: name, now: "not in the bundle" }))];
}

/** The last flag keeps the command from running. The first that it does not know is the one that it names. */
async function isHiddenFlag(build, command, flag) {
  const { stderr } = await run(["node", build.command, command, flag, "a=1", "--no-such-flag"]);
  return /--no-such-flag|invalid/.test(stderr);
}

async function flagDifferences(release, today) {
  const helpOf = async (build, ...words) => (await run(["node", build.command, ...words, "--help"])).stdout;
  const flagsIn = (help) =>
    (help.match(/^ {2}-\S+( --\S+)?/gm) ?? []).flatMap((line) => line.match(/-[\w-]+/g));
  const commands = /^Commands:\n(.*?)\n\n/ms.exec(await helpOf(release))[1].match(/(?<=^ {2})\w+/gm);
  const differences = [];
  for (const command of commands) {
    const [before, after] = [flagsIn(await helpOf(release, command)), flagsIn(await helpOf(today, command))];
    assert.ok(before.includes("--help"), `the flags of ${command} must be found`);
    for (const flag of before.filter((each) => !after.includes(each)))
      if (!(await isHiddenFlag(today, command, flag)))
        differences.push({ where: `flags of ${command}`, was: flag, now: "unknown" });
  }
  return differences;
}

export function surfaceChecks(release, today) {
  return [
    { name: "exports", differences: () => exportDifferences(release, today) },
    { name: "flags", differences: () => flagDifferences(release, today) },
  ];
}
