// The layout that docs/development.md draws. In each folder, a part may import only those on a later line.
// "*" stands for the folder's own files. Parts that share a line do not import each other.
const LAYERS = {
  "": ["cli", "lib"],
  cli: [
    "*",
    "dispatch",
    "commands",
    "script",
    "completion",
    "target",
    "services",
    "input",
    "app",
    "output",
    "system",
  ],
  "cli/commands/decode": ["*", "forms", "stream"],
  "cli/commands/repl": ["*", "terminal", "session"],
  "cli/target": ["profile", "*"],
  lib: [
    "*",
    "generate",
    "api",
    "origins traffic",
    "recording",
    "detect cluster plugin redaction",
    "client server",
    "schema",
    "protocol",
    "dialect",
    "transport",
    "codec",
    "value",
    "base",
  ],
  "lib/generate": ["*", "runtime"],
  "lib/schema": ["apply source saved", "probe listing binary", "*"],
  "lib/schema/binary": ["*", "code container"],
  "lib/protocol": ["table", "lsp rpcx", "jsonrpc2 msgpackspec duplex birpc", "netrpc", "*"],
  "lib/transport": ["yamux", "*"],
  "lib/codec": ["gob msgpack", "*"],
  "lib/codec/gob": ["print", "*"],
  "lib/value": ["match", "path", "conform", "notation", "well-known", "json", "data", "type"],
};

/** One rule a part: within its folder it imports itself and what is below. So a part that is not listed is unusable. */
function rulesFor([folder, lines]) {
  const root = folder ? `^${folder}/` : "^";
  const layers = lines.map((line) => line.split(" "));
  const patternOf = (part) => (part === "*" ? `${root}[^/]+$` : `${root}${part}/`);
  const placed = layers.flatMap((parts, depth) =>
    parts.map((part) => ({
      name: `layers: ${folder}/${part}`,
      from: { path: patternOf(part) },
      to: {
        path: folder ? root : "^(cli|lib)/",
        pathNot: [part, ...layers.slice(depth + 1).flat()].map(patternOf),
      },
    })),
  );
  const unplaced = {
    name: `not in the layers of ${folder}/`,
    from: { path: folder ? root : "^(cli|lib)/", pathNot: layers.flat().map(patternOf) },
    to: {},
  };
  return [...placed, unplaced];
}

const RULES = [
  ...Object.entries(LAYERS).flatMap(rulesFor),
  {
    name: "no command imports another",
    from: { path: "^cli/commands/([^/]+)" },
    to: { path: "^cli/commands/", pathNot: "^cli/commands/$1/" },
  },
  {
    name: "the command knows no protocol by name",
    from: { path: "^cli/" },
    to: { path: "^lib/protocol/[^/]+/", pathNot: "^lib/protocol/table/" },
  },
  {
    name: "the core knows protocols only through their table",
    from: { path: "^lib/(client|server)/" },
    to: { path: "^lib/protocol/[^/]+/", pathNot: "^lib/protocol/table/" },
  },
];

module.exports = {
  forbidden: RULES.map((rule) => ({ severity: "error", ...rule })),
  options: {
    // TypeScript 7 has no parser to lend. This one also reports the imports of types.
    parser: "swc",
    // It is not set up for JSX, which only the view of the REPL has.
    exclude: "\\.tsx$",
    includeOnly: "^(cli|lib)/",
  },
};
