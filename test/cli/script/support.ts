import { rpc } from "../../support/command.ts";
import { jsonLines } from "../../support/services.ts";

export const SCRIPT_COMMANDS = ["batch", "repl"];

/** Runs a script, and gives the results that it printed, whichever command ran it. */
export async function runScript(command, script, ...words) {
  const { code, stdout, stderr } = await rpc(command, ...words, { input: script });
  const printed = jsonLines(stdout);
  // A REPL prints pushes as they come, and nothing for a one-way call.
  const results =
    command === "batch"
      ? printed.flatMap(({ result }) => (result === undefined || result === null ? [] : [result]))
      : printed.filter((value) => value !== null && !Object.hasOwn(value, "push"));
  return { code, results, printed, stderr, said: stdout + stderr };
}
