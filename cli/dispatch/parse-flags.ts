import { CommanderError } from "commander";
import { buildCommand, CommandLine, type CommandModule } from "../app/command-line.ts";
import { usageError } from "../output/exit-code.ts";
import { COMMANDS } from "./command-table.ts";
import { refuseForeignFlags } from "./foreign-flags.ts";

const EXAMPLES = `
Examples:
  rpc call Arith.Multiply '{"A":7,"B":8}'     try the built-in demo
  rpc call :1234 Arith.Multiply A=7 B=8       call a server on this machine
  rpc repl :1234                              explore it
  rpc call --help                             see a command's flags`;

/** Undefined if the words asked for help or the version, which has then been printed. */
function parseWith(command: CommandLine, words: string[]): CommandLine | undefined {
  try {
    return command.parse(words, { from: "user" });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0) return undefined;
    const [problem, suggestion] = error.message.replace(/^error: /, "").split("\n");
    if (suggestion !== undefined) throw usageError(problem, suggestion.slice(1, -1).replace("Did", "did"));
    const isNumber = /unknown option '-[\d.]/.test(problem);
    throw usageError(
      problem,
      isNumber ? "put -- before an argument that starts with -" : `see ${command.name()} --help`,
    );
  }
}

/** The first word that is neither a flag nor, for one of these commands, a flag's value. */
async function firstOperand(words: string[], names: string[]): Promise<number> {
  const built = names.map(async (name) => buildCommand(name, COMMANDS[name], await COMMANDS[name].load()));
  const options = (await Promise.all(built)).flatMap((command) => command.options);
  for (let index = 0; index < words.length && words[index] !== "--"; index++) {
    const word = words[index];
    if (!word.startsWith("-")) return index;
    if (options.some(({ long, short, required }) => required && (word === long || word === short))) index++;
  }
  return -1;
}

/** Flags may come before the command's name, and a flag's value may look like one. -1 if there is none. */
export async function indexOfCommand(words: string[]): Promise<number> {
  if (words.every((word) => word.startsWith("-"))) return -1;
  // From the last, since a command that lacks a flag would take the flag's value for its own name.
  for (const [index, word] of [...words.entries()].reverse())
    if (Object.hasOwn(COMMANDS, word) && (await firstOperand(words, [word])) === index) return index;
  return firstOperand(words, Object.keys(COMMANDS));
}

export function parseFlags(name: string, module: CommandModule, words: string[]): CommandLine | undefined {
  const command = buildCommand(name, COMMANDS[name], module);
  refuseForeignFlags(command, words);
  return parseWith(command, words);
}

/** Prints the help or the version, or reports an unknown command. */
export function answerWithoutCommand(words: string[]): void {
  const program = new CommandLine("rpc")
    .description("Call Go net/rpc servers and their family with plain JSON and no schema.")
    .usage("COMMAND [ADDRESS] ...")
    .helpCommand(false)
    .addHelpText("after", EXAMPLES);
  for (const [name, { summary }] of Object.entries(COMMANDS)) program.command(name).description(summary);
  parseWith(program, words);
}
