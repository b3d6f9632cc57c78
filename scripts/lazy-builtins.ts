import type { BunPlugin } from "bun";

const load = (name: string) => `process.getBuiltinModule("${name}")`;

/** Each function of a built-in module, as one that loads the module when it is called. */
function forwarding(name: string): string {
  const functions = Object.entries(require(name)).filter(
    ([key, value]) => /^[a-z]/.test(key) && typeof value === "function",
  );
  return functions
    .map(([key]) => `export const ${key} = (...args) => ${load(name)}.${key}(...args);`)
    .join("\n");
}

const STAND_INS: Record<string, () => string> = {
  buffer: () => `export const Buffer = globalThis.Buffer;\n${forwarding("buffer")}`,
  process: () => "module.exports = globalThis.process;",
  tty: () => 'export const isatty = (descriptor) => process.binding("tty_wrap").isTTY(descriptor);',
};

/** Importing Node's modules is a third of a call's time on Bun, so those on a call's path load at first use. */
export const lazyBuiltins: BunPlugin = {
  name: "lazy-builtins",
  setup(build) {
    build.onResolve({ filter: /^node:(buffer|child_process|fs|path|process|tty)$/ }, ({ path, importer }) => {
      const isOnPath = /commander|cli[\\/](output[\\/]streams|input[\\/]text)/.test(importer);
      const isOurBuffer = path === "node:buffer" && !importer.includes("node_modules");
      return isOnPath || isOurBuffer ? { path: path.slice("node:".length), namespace: "lazy" } : undefined;
    });
    build.onLoad({ filter: /./, namespace: "lazy" }, ({ path }) => ({
      contents: STAND_INS[path]?.() ?? forwarding(path),
    }));
  },
};
