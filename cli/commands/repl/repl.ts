import type { CommandLine } from "../../app/command-line.ts";
import { expectAtMost } from "../../input/stray-words.ts";
import { usageError } from "../../output/exit-code.ts";
import { isTerminal, makeWritesBlock } from "../../output/streams.ts";
import { defineScriptFlags, givenVariables, type ScriptFlags } from "../../script/script-flags.ts";
import { takeAddress } from "../../target/target.ts";

interface Flags extends ScriptFlags {
  allowShell?: boolean;
  jsonPayloads?: boolean;
}

const EXAMPLES = `
Examples:
  rpc repl                              the built-in demo
  rpc repl :1234 --go ./server          with full completion
  echo 'Arith.Multiply A=7 B=8' | rpc repl :1234`;

export function define(command: CommandLine): void {
  command
    .usage("[ADDRESS]")
    .flag("--allow-shell", "let piped lines run | COMMAND and edit, as typed ones can")
    .flag("--json-payloads", "with piped lines: print a pushed payload that is JSON as JSON, not as text")
    .addHelpText("after", EXAMPLES);
  defineScriptFlags(command);
}

export async function run(
  given: string[],
  { allowShell, jsonPayloads, var: items, junit, failFast, ...flags }: Flags,
): Promise<number> {
  const [target, words] = takeAddress(given, flags);
  expectAtMost(0, words, "repl [ADDRESS]");
  const variables = givenVariables(items);
  if (!isTerminal("stdin") || !isTerminal("stdout") || process.env.TERM === "dumb") {
    const { runPiped } = await import("./piped.ts");
    return runPiped(
      target,
      { allowsShell: allowShell, parsesPushes: jsonPayloads, variables },
      { junit, failFast },
    );
  }
  if (junit !== undefined || failFast)
    throw usageError(
      `${failFast ? "--fail-fast" : "--junit"} is for a script, and not for a prompt`,
      "pipe the lines in, or use rpc batch",
    );
  makeWritesBlock();
  // Ink reads these as it loads: under CI it draws nothing, and under DEV it looks for a debugger.
  const overrides = { CI: "false", CONTINUOUS_INTEGRATION: "false", DEV: "false" };
  const original = { ...process.env };
  Object.assign(process.env, overrides);
  const { InteractiveRepl } = await import("./terminal/interactive.ts");
  for (const name of Object.keys(overrides)) {
    if (original[name] === undefined) delete process.env[name];
    else process.env[name] = original[name];
  }
  return new InteractiveRepl().run(target, variables);
}
