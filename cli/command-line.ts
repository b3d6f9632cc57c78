import { Command, InvalidArgumentError } from "commander";
import manifest from "../package.json" with { type: "json" };
import { isTerminal, print } from "./output/streams.ts";

export interface FlagDetails {
  parse?: (text: string, earlier: never) => unknown;
  choices?: string[];
  /** Its heading in the help. */
  group?: string;
}

/** A command that prints help through our own output, and throws instead of exiting. */
export class CommandLine extends Command {
  readonly #words: string[] | undefined;

  /** With `words`, it takes on only the flags among them: setting up all of them is a tenth of a call's time. */
  constructor(name: string, words?: string[]) {
    super(name);
    this.#words = words?.filter((word) => word.startsWith("-"));
    this.exitOverride().configureOutput({
      writeOut: print,
      writeErr() {},
      getOutHelpWidth: () => (isTerminal("stdout") && process.stdout.columns) || 100,
    });
    if (words) this.helpOption(false);
    else
      this.version(manifest.version, "-V, --version", "print the version").helpOption(
        "-h, --help",
        "print this help",
      );
  }

  /** Whether the flag with this spelling, such as `-o, --output <format>`, is needed. */
  #wants(spelling: string): boolean {
    const mentions = (word: string) =>
      spelling.includes(word.split("=")[0]) || (word[1] !== "-" && spelling[1] !== "-");
    return this.#words?.some(mentions) ?? true;
  }

  /** Adds a flag. What `parse` throws is shown after the flag and its value. */
  flag(spelling: string, help: string, { parse, choices, group }: FlagDetails = {}): this {
    if (!this.#wants(spelling)) return this;
    const option = this.createOption(spelling, help);
    if (choices) option.choices(choices);
    if (group) option.helpGroup(group);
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
}
