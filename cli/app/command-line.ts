import { Command, InvalidArgumentError } from "commander";
import { DEFAULT_MAX_DEPTH, HIGHEST_MAX_DEPTH } from "../../lib/base/limits.ts";
import manifest from "../../package.json" with { type: "json" };
import { isTerminal, print } from "../output/streams.ts";

function parseDepth(text: string): number {
  if (!/^[1-9]\d*$/.test(text) || Number(text) > HIGHEST_MAX_DEPTH)
    throw new Error(`Write a whole number, from 1 to ${HIGHEST_MAX_DEPTH}.`);
  return Number(text);
}

/** Reads a flag's value. `earlier` is what it returned the last time that the flag was given. */
export type ParseFlag = (text: string, earlier: never) => unknown;
export type FlagDefinition = [spelling: string, help: string, parse?: ParseFlag];

/** A command that prints help through our own output, and throws instead of exiting. */
export class CommandLine extends Command {
  constructor(name: string) {
    super(name);
    this.exitOverride().configureOutput({
      writeOut: print,
      writeErr() {},
      getOutHelpWidth: () => (isTerminal("stdout") && process.stdout.columns) || 100,
    });
    this.version(manifest.version, "-V, --version", "print the version").helpOption(
      "-h, --help",
      "print this help",
    );
  }

  /** Adds a flag. What `parse` throws is shown after the flag and its value. */
  flag(spelling: string, help: string, parse?: ParseFlag, heading?: string): this {
    const option = this.createOption(spelling, help);
    if (heading) option.helpGroup(heading);
    if (!parse) return this.addOption(option);
    return this.addOption(
      option.argParser((text, earlier) => {
        try {
          return parse(text, earlier as never);
        } catch (error) {
          throw new InvalidArgumentError((error as Error).message);
        }
      }),
    );
  }

  /** Adds flags that the help lists under a heading of their own. */
  flagGroup(heading: string, flags: FlagDefinition[]): this {
    for (const [spelling, help, parse] of flags) this.flag(spelling, help, parse, heading);
    return this;
  }
}

/**
 * What a subcommand's file exports. `run` applies the defaults, since the flag parser is skipped if no flag is
 * given.
 */
export interface CommandModule {
  /** Adds its arguments, flags and examples. */
  define(command: CommandLine): void;
  /** Resolves to the exit code. `afterDashes` is how many of `words` followed `--`. */
  run(words: string[], flags: never, afterDashes: number): Promise<number>;
}

export type CommandTable = Record<string, { summary: string; load(): Promise<CommandModule> }>;

export function defineProfileFlag(command: CommandLine): void {
  command.flag("-p, --profile <name>", "take settings from this profile in rpc.json; also RPC_PROFILE");
}

/** A subcommand with all its flags, and those that every command has. */
export function buildCommand(
  name: string,
  { summary }: CommandTable[string],
  module: CommandModule,
): CommandLine {
  const command = new CommandLine(`rpc ${name}`).description(
    `${summary[0].toUpperCase()}${summary.slice(1)}.`,
  );
  module.define(command);
  if (command.options.some(({ long }) => long === "--addr" || long === "--go")) defineProfileFlag(command);
  return command
    .flag(
      "--max-depth <levels>",
      `how deeply a value may be nested (default: ${DEFAULT_MAX_DEPTH})`,
      parseDepth,
    )
    .flag("--json-errors", "write errors to stderr as JSON")
    .allowExcessArguments();
}
