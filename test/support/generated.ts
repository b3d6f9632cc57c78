import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { generateModule } from "../../lib/generate/typescript-module.ts";
import { Complex, Opaque, Time } from "../../lib/mod.ts";
import { ROOT, run } from "./process.ts";

const LIBRARY = join(ROOT, "lib/mod.ts");

/** Writes a TypeScript file that imports the checkout's library wherever it names the package. */
export function writeSource(dir, name, text) {
  writeFileSync(dir.file("package.json"), '{"type":"module"}');
  writeFileSync(dir.file(name), text.replaceAll('from "netrpc-cli"', `from ${JSON.stringify(LIBRARY)}`));
}

/** Generates the module `name` in `dir`, and resolves to its exports and its `text`. */
export async function loadGenerated(dir, name, schema, options) {
  const { text } = await generateModule(schema, options);
  writeSource(dir, name, text);
  return { ...(await import(pathToFileURL(dir.file(name)).href)), text };
}

/** Fails with the compiler's messages unless the files compile under the project's strict settings. */
export async function assertCompiles(dir, ...files) {
  const config = {
    extends: join(ROOT, "tsconfig.json"),
    compilerOptions: {
      noUnusedLocals: false,
      typeRoots: [join(ROOT, "node_modules/@types"), join(ROOT, "node_modules")],
    },
    files,
    include: [join(ROOT, "lib/**/*.d.ts")],
  };
  writeFileSync(dir.file("tsconfig.json"), JSON.stringify(config));
  const { code, stdout, stderr } = await run([join(ROOT, "node_modules/.bin/tsc"), "-p", dir.path]);
  assert.equal(code, 0, `${stdout}${stderr}`.slice(0, 6000));
}

/** Source for a value of just this one's type, in a file that imports the library as `rpc`. */
export function sourceOf(value) {
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value !== "object" || value === null) return String(value);
  if (value instanceof Time) return "new rpc.Time(0)";
  if (value instanceof Complex) return "new rpc.Complex(0, 0)";
  if (value instanceof Opaque) return 'new rpc.Opaque("", new Uint8Array())';
  if (value instanceof Uint8Array) return "new Uint8Array()";
  if (Array.isArray(value)) return `[${value.map(sourceOf).join(", ")}]`;
  // The Map takes its type from its place, and its entries are checked against that.
  if (value instanceof Map) return `mapOf(${sourceOf([...value])})`;
  if (Object.getPrototypeOf(value) !== Object.prototype) return "Symbol() /* fits only unknown */";
  const members = Object.entries(value).map(([key, item]) => `${JSON.stringify(key)}: ${sourceOf(item)}`);
  return `{ ${members.join(", ")} }`;
}

export const SOURCE_PRELUDE = `import * as rpc from "netrpc-cli";
export declare function mapOf<Key, Item>(entries: NoInfer<[Key, Item]>[]): Map<Key, Item>;
export type Library = typeof rpc;
`;
