import { EXIT, usageError } from "../output/exit-code.ts";
import { isTerminal } from "../output/streams.ts";
import { COMMANDS } from "./command-table.ts";

const HELP_OR_VERSION = ["-h", "--help", "-V", "--version"];

/** Runs the command that the words name, and resolves to its exit code. */
export async function dispatch(given: string[]): Promise<number> {
  const words = given[0] === "help" ? [...given.slice(1), "--help"] : given;
  const at = words[0]?.startsWith("-") ? await (await import("./parse-flags.ts")).indexOfCommand(words) : 0;
  const helpFlags = words.filter((word) => HELP_OR_VERSION.includes(word));
  const name =
    words[at] ?? (helpFlags.length === 0 && isTerminal("stdin") && isTerminal("stdout") ? "repl" : undefined);
  if (name === undefined && helpFlags.length === 0)
    throw usageError("no command was given", "see rpc --help");
  if (name === undefined || !Object.hasOwn(COMMANDS, name)) {
    if (/[.:]/.test(name ?? "")) {
      throw usageError(
        `unknown command ${JSON.stringify(name)}`,
        "to call a method, write rpc call [ADDRESS] METHOD [ARG...]",
      );
    }
    (await import("./parse-flags.ts")).answerWithoutCommand(name === undefined ? helpFlags : [name]);
    return EXIT.ok;
  }
  const module = await COMMANDS[name].load();
  const rest = words.filter((_, index) => index !== at);
  const hasFlags = rest.some((word) => word.startsWith("-") && word !== "-");
  // Loading the flag parser is a sixth of a call's time.
  if (!hasFlags && !process.env.RPC_PROFILE) return module.run(rest, {} as never, 0);
  const command = (await import("./parse-flags.ts")).parseFlags(name, module, rest);
  if (!command) return EXIT.ok;
  const flags = command.opts();
  if (flags.expect) (await import("../script/check-slips.ts")).refuseItemAfterCheck(rest);
  const afterDashes = rest.includes("--") ? rest.length - rest.indexOf("--") - 1 : 0;
  if (flags.profile === undefined && !process.env.RPC_PROFILE)
    return module.run(command.args, flags as never, afterDashes);
  const { withProfile } = await import("../target/profile/apply.ts");
  const profiled = withProfile(command, command.args, afterDashes);
  return module.run(profiled.words, profiled.flags as never, afterDashes);
}
