import type { CommandLine } from "../app/command-line.ts";
import { applyItems, isItem, readWord } from "../input/arguments.ts";
import { collect } from "../input/flags.ts";
import { usageError } from "../output/exit-code.ts";
import {
  type ConnectionFlags,
  defineCallerFlags,
  defineConnectionFlags,
} from "../target/connection-flags.ts";
import { CALL_FLAGS } from "./call-flags.ts";
import { LAST } from "./variables.ts";

export interface ScriptFlags extends ConnectionFlags {
  var?: string[];
  failFast?: boolean;
  junit?: string;
}

export function defineScriptFlags(command: CommandLine): void {
  command.flag(
    "--var <name=value>",
    "set $name for the lines; also name:=JSON and name=@file; repeatable",
    collect,
  );
  command
    .flag("--fail-fast", "start no more lines after a failure")
    .flag("--junit <file>", "also write a JUnit XML report")
    .flag(...CALL_FLAGS.all);
  defineCallerFlags(command);
  defineConnectionFlags(command);
}

/** The values of the `--var` flags, by name. Each is an item, so text takes its type from where it is used. */
export function givenVariables(items: string[] = []): Map<string, unknown> {
  for (const item of items) {
    const name = /^[A-Za-z_]\w*(?=[.[:=])/.exec(item)?.[0];
    // The text is not repeated in the error: it may be a secret.
    if (!name || !isItem(item))
      throw usageError("--var takes NAME=VALUE", "a name has letters, digits and _, and no $ before it");
    if (name === LAST) throw usageError("--var cannot set $_, which is the last result");
  }
  const words = items.map((item) => readWord(item, {}));
  return new Map(Object.entries(applyItems(undefined, words) ?? {}));
}
