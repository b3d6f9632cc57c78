// Rewrites imports for the executable, so that a call loads only what it uses.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { BunPlugin } from "bun";

const ROOT = join(import.meta.dir, "..");
const RE_EXPORT = /^export \{([^}]*)\} from "(.+)";/gm;
const LIBRARY_IMPORT = /^import \{([^}]*)\} from "[./]+lib\/mod\.ts";/gm;
const BUILTIN_IMPORT = /^import \{([^}]*)\} from "node:(buffer|fs|tty)";/gm;
const BUILTIN_REQUIRE = /require\('node:(child_process|fs|path|process)'\)/g;

const STAND_INS: Record<string, string> = {
  Buffer: "globalThis.Buffer",
  isatty: '(descriptor) => process.binding("tty_wrap").isTTY(descriptor)',
};

function valuesIn(list: string): string[] {
  return list
    .split(",")
    .map((name) => name.trim())
    .filter((name) => name !== "" && !name.startsWith("type "));
}

const EXPORTING_FILES = new Map(
  [...readFileSync(join(ROOT, "lib/mod.ts"), "utf8").matchAll(RE_EXPORT)].flatMap(([, list, file]) =>
    valuesIn(list).map((name) => [name, join(ROOT, "lib", file)]),
  ),
);

/** Through `lib/mod.ts`, every command would load the whole library. */
function importDirectly(clause: string): string {
  return `import { ${clause} } from ${JSON.stringify(EXPORTING_FILES.get(clause.split(" ")[0]))};`;
}

function loadAtFirstCall(module: string, name: string): string {
  if (!STAND_INS[name] && !(/^[a-z]/.test(name) && typeof require(module)[name] === "function"))
    return `import { ${name} } from "node:${module}";`;
  const forward = `(...args) => process.getBuiltinModule("${module}").${name}(...args)`;
  return `const ${name} = ${STAND_INS[name] ?? forward};`;
}

function loadAtFirstUse(module: string): string {
  if (module === "process") return "globalThis.process";
  return `new Proxy({}, { get: (_, name) => globalThis.process.getBuiltinModule("${module}")[name] })`;
}

/** It edits source text, since Bun shows a plugin no import of a built-in module. */
export const quickStart: BunPlugin = {
  name: "quick-start",
  setup(build) {
    build.onLoad({ filter: /\.ts$/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8")
        .replace(LIBRARY_IMPORT, (_, list) => valuesIn(list).map(importDirectly).join(""))
        .replace(BUILTIN_IMPORT, (_, list, module) =>
          valuesIn(list)
            .map((name) => loadAtFirstCall(module, name))
            .join(""),
        ),
      loader: "ts",
    }));
    build.onLoad({ filter: /commander[\\/]lib[\\/]command\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8").replace(BUILTIN_REQUIRE, (_, module) => loadAtFirstUse(module)),
      loader: "js",
    }));
  },
};
