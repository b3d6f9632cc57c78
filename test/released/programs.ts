// Compiles the library programs of a release strictly, and runs them, with that release and with today's package.
import assert from "node:assert/strict";
import { cpSync, existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { peerProgram, peerSource } from "./builds.ts";
import { blocksInDocs } from "./pages.ts";
import { HERE, outputOf, projectWith, ROOT, run, start } from "./process.ts";

const COMPILER_OPTIONS = {
  strict: true,
  exactOptionalPropertyTypes: true,
  noUncheckedIndexedAccess: true,
  target: "es2022",
  lib: ["es2024", "esnext.disposable"],
  module: "nodenext",
  types: ["node"],
  typeRoots: [join(ROOT, "node_modules/@types")],
};

/** The compiler's errors, each with its indented reasons. It writes its output despite them. */
export async function compile(project, files) {
  writeFileSync(project.file("tsconfig.json"), JSON.stringify({ compilerOptions: COMPILER_OPTIONS, files }));
  const tsc = join(ROOT, "node_modules/.bin/tsc");
  const { code, stdout, stderr } = await run([tsc, "--pretty", "false"], project.options);
  const errors = stdout.replace(/import\(".*?"\)\./g, "").match(/^\S.*(\n .*)*/gm) ?? [];
  assert.equal(code === 0, errors.length === 0, stderr);
  return errors;
}

/** A program gets the address of a Go server, and the folder of that server's source. */
async function outputWith(build, path) {
  using project = projectWith(build);
  cpSync(path, project.file("program.ts"));
  cpSync(join(HERE, "stored/generated-module-1.ts.txt"), project.file("api.ts"));
  const errors = await compile(project, ["program.ts"]);
  assert.ok(errors.length === 0, `it does not compile with ${build.name}:\n${errors.join("\n")}`);
  await using server = start([peerProgram("netrpc")]);
  const source = peerSource("internal/service");
  return await outputOf(["node", "program.js", await server.nextLine(), source], project.options);
}

async function programDifferences(name, path, release, today) {
  const before = (await outputWith(release, path)).split("\n");
  const after = (await outputWith(today, path)).split("\n");
  assert.ok(before.length > 1, "a program must print its results");
  assert.equal(after.length, before.length, `it prints another number of lines:\n${after.join("\n")}`);
  return before.flatMap((was, index) =>
    was === after[index] ? [] : [{ where: name, was, now: after[index] }],
  );
}

/** The docs' programs are only compiled, since they listen on fixed ports. A fragment may lack its imports. */
async function docsDifferences(name, release, today) {
  const blocks = blocksInDocs(release).filter(({ language }) => language === "ts");
  const files = blocks.map(({ page }, index) => `${page.replace(/\W/g, "-")}-${index}.ts`);
  async function errorsWith(build) {
    using project = projectWith(build);
    cpSync(join(HERE, "stored/generated-module-1.ts.txt"), project.file("api.ts"));
    for (const [index, { code }] of blocks.entries()) writeFileSync(project.file(files[index]), code);
    return await compile(project, files);
  }
  const placeOf = (error) => error.split(": ")[0];
  const known = (await errorsWith(release)).map(placeOf);
  const added = (await errorsWith(today)).filter((error) => !known.includes(placeOf(error)));
  return added.map((error) => ({ where: name, was: "it compiles", now: error }));
}

export function programChecks(release, today) {
  const folder = join(HERE, "written", release.name);
  const programs = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith(".ts")) : [];
  const docs = "the docs' TypeScript";
  return [
    { name: docs, differences: () => docsDifferences(docs, release, today) },
    ...programs.map((name) => ({
      name,
      differences: () => programDifferences(name, join(folder, name), release, today),
    })),
  ];
}
