import type { CommandTable } from "../app/command-line.ts";
import { define, run } from "../commands/call/call.ts";

export const COMMANDS: CommandTable = {
  // This one is loaded with the entry point, since its start-up time matters most.
  call: { summary: "call a method and print its reply", load: async () => ({ define, run }) },
  list: { summary: "list services and their methods", load: () => import("../commands/list/list.ts") },
  describe: {
    summary: "show a method's types, or a template for its argument",
    load: () => import("../commands/describe.ts"),
  },
  repl: { summary: "explore a server interactively", load: () => import("../commands/repl/repl.ts") },
  batch: { summary: "run a call for each line of a file", load: () => import("../commands/batch/batch.ts") },
  wait: {
    summary: "wait until a server answers, or a call meets its expectation",
    load: () => import("../commands/wait.ts"),
  },
  bench: { summary: "load-test a method", load: () => import("../commands/bench/bench.ts") },
  serve: {
    summary: "serve the demo, a module, canned replies or a recording",
    load: () => import("../commands/serve/serve.ts"),
  },
  proxy: {
    summary: "show and record the calls between a client and a server",
    load: () => import("../commands/proxy/proxy.ts"),
  },
  gen: {
    summary: "write a typed TypeScript client, or a schema file",
    load: () => import("../commands/gen/gen.ts"),
  },
  detect: { summary: "find out which protocol a port speaks", load: () => import("../commands/detect.ts") },
  decode: {
    summary: "turn a gob file or stream into JSON lines",
    load: () => import("../commands/decode/decode.ts"),
  },
  completions: {
    summary: "print a shell's completion script",
    load: async () => (await import("../commands/completions/completions.ts")).completionsCommand(COMMANDS),
  },
};
