import { Command, CommanderError } from "commander";
import manifest from "../package.json" with { type: "json" };
import { EXIT, usageError } from "./exit-code.ts";
import { takesValue } from "./input/flags.ts";
import { isTerminal, print } from "./output/streams.ts";

/** A subcommand's file exports these. */
export interface CommandModule {
  /** Adds its arguments, flags and examples. */
  define(command: Command): void;
  /** Resolves to the exit code. `afterDashes` is how many of `words` followed `--`. */
  run(words: string[], flags: never, afterDashes: number): Promise<number>;
}

export const COMMANDS: Record<string, { summary: string; load(): Promise<CommandModule> }> = {
  call: { summary: "call a method and print its reply", load: () => import("./commands/call.ts") },
  list: { summary: "list services and their methods", load: () => import("./commands/list.ts") },
  describe: {
    summary: "show a method's types, or a template for its argument",
    load: () => import("./commands/describe.ts"),
  },
  repl: { summary: "explore a server interactively", load: () => import("./commands/repl.ts") },
  batch: { summary: "run a call for each line of a file", load: () => import("./commands/batch.ts") },
  wait: {
    summary: "wait until a server answers, or a call meets its expectation",
    load: () => import("./commands/wait.ts"),
  },
  bench: { summary: "load-test a method", load: () => import("./commands/bench.ts") },
  serve: { summary: "serve the demo, a module or canned replies", load: () => import("./commands/serve.ts") },
  detect: { summary: "find out which protocol a port speaks", load: () => import("./commands/detect.ts") },
  decode: {
    summary: "turn a gob file or stream into JSON lines",
    load: () => import("./commands/decode.ts"),
  },
  completions: {
    summary: "print a shell's completion script",
    load: () => import("./commands/completions.ts"),
  },
};

const EXAMPLES = `
Examples:
  rpc call Arith.Multiply '{"A":7,"B":8}'     try the built-in demo
  rpc call :1234 Arith.Multiply A=7 B=8       call a server on this machine
  rpc repl :1234                              explore it
  rpc call --help                             see a command's flags`;

function newCommand(name: string): Command {
  return new Command(name)
    .version(manifest.version, "-V, --version", "print the version")
    .helpOption("-h, --help", "print this help")
    .exitOverride()
    .configureOutput({
      writeOut: print,
      writeErr() {},
      getOutHelpWidth: () => (isTerminal("stdout") && process.stdout.columns) || 100,
    });
}

export async function loadCommand(name: string): Promise<{ command: Command; module: CommandModule }> {
  const module = await COMMANDS[name].load();
  const { summary } = COMMANDS[name];
  const command = newCommand(`rpc ${name}`).description(`${summary[0].toUpperCase()}${summary.slice(1)}.`);
  module.define(command);
  command.option("--json-errors", "write errors to stderr as JSON").allowExcessArguments();
  return { command, module };
}

function overview(): Command {
  const program = newCommand("rpc")
    .description("Call Go net/rpc servers and their family with plain JSON and no schema.")
    .usage("COMMAND [ADDRESS] ...")
    .helpCommand(false)
    .addHelpText("after", EXAMPLES);
  for (const [name, { summary }] of Object.entries(COMMANDS)) program.command(name).description(summary);
  return program;
}

/** Flags may come before the command's name, and a flag's value may look like one. */
function findCommand(words: string[]): number {
  for (let index = 0; index < words.length && words[index] !== "--"; index++) {
    if (!words[index].startsWith("-")) return index;
    if (takesValue(words[index])) index++;
  }
  return -1;
}

export async function dispatch(given: string[]): Promise<number> {
  const words = given[0] === "help" ? [...given.slice(1), "--help"] : given;
  const at = findCommand(words);
  const asksAboutRpc = words.some((word) => ["-h", "--help", "-V", "--version"].includes(word));
  const name =
    words[at] ?? (!asksAboutRpc && isTerminal("stdin") && isTerminal("stdout") ? "repl" : undefined);
  try {
    if (name === undefined && !asksAboutRpc) throw usageError("no command was given", "see rpc --help");
    if (name !== undefined && !Object.hasOwn(COMMANDS, name) && /[.:]/.test(name)) {
      throw usageError(
        `unknown command ${JSON.stringify(name)}`,
        "to call a method, write rpc call [ADDRESS] METHOD [ARG...]",
      );
    }
    if (name === undefined || !Object.hasOwn(COMMANDS, name)) {
      overview().parse(
        name === undefined ? words.filter((word) => /^(-h|--help|-V|--version)$/.test(word)) : [name],
        { from: "user" },
      );
      return EXIT.ok;
    }
    const { command, module } = await loadCommand(name);
    command.parse(
      words.filter((_, index) => index !== at),
      { from: "user" },
    );
    const afterDashes = words.includes("--") ? words.length - words.indexOf("--") - 1 : 0;
    return await module.run(command.args, command.opts() as never, afterDashes);
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0) return EXIT.ok;
    const [problem, suggestion] = error.message.replace(/^error: /, "").split("\n");
    const help = `see rpc ${name && Object.hasOwn(COMMANDS, name) ? `${name} ` : ""}--help`;
    throw usageError(problem, suggestion?.slice(1, -1).replace("Did", "did") ?? help);
  }
}
