import type { MethodInfo } from "../../lib/internal.ts";
import { buildCommand, type CommandLine, type CommandModule, type CommandTable } from "../command-line.ts";
import { clientOptions, connectTo } from "../connect.ts";
import { EXIT, usageError } from "../exit-code.ts";
import type { ConnectionFlags } from "../input/flags.ts";
import { serviceOf } from "../output/methods.ts";
import { print } from "../output/streams.ts";
import { loadSchema, readSchema } from "../schema.ts";
import { expectAtMost, partsOf, takeAddress } from "../target.ts";

const LISTING_TIMEOUT_MS = 1500;
/** A name from a server goes on the user's command line, so only plain ones are offered. */
const PLAIN_NAME = /^[\p{L}\p{N}_./-]+$/u;

// Each script hands the words so far back to `rpc completions SHELL -- WORD...`, and falls back on file names.
const SCRIPTS = new Map([
  [
    "bash",
    `_rpc() {
  local line=\${COMP_LINE:0:COMP_POINT} words candidate
  read -ra words <<< "$line"
  [[ $line == *' ' ]] && words+=('')
  COMPREPLY=()
  while IFS= read -r candidate; do
    COMPREPLY+=("$candidate")
  done < <(rpc completions bash -- "\${words[@]:1}" 2>/dev/null)
}
complete -o default -F _rpc rpc
`,
  ],
  [
    "zsh",
    `#compdef rpc
_rpc() {
  local -a candidates
  candidates=(\${(f)"$(rpc completions zsh -- "\${(@Q)words[2,CURRENT]}" 2>/dev/null)"})
  if (( $#candidates )); then compadd -a candidates; else _files; fi
}
if [[ $funcstack[1] == _rpc ]]; then _rpc "$@"; else compdef _rpc rpc; fi
`,
  ],
  [
    "fish",
    `function __rpc_candidates
    set -l current (commandline -ct)
    set -l candidates (rpc completions fish -- (commandline -opc)[2..] "$current" 2>/dev/null)
    if set -q candidates[1]
        printf '%s\\n' $candidates
    else
        __fish_complete_path "$current"
    end
end
complete -c rpc -f -a '(__rpc_candidates)'
`,
  ],
]);

const EXAMPLES = `
Examples:
  source <(rpc completions bash)                   in ~/.bashrc
  source <(rpc completions zsh)                    in ~/.zshrc, after compinit
  rpc completions fish > ~/.config/fish/completions/rpc.fish`;

function define(command: CommandLine): void {
  command.usage("bash|zsh|fish").addHelpText("after", EXAMPLES);
}

const namesOf = (methods: MethodInfo[] = []) => methods.map(({ name }) => name);

async function methodNames(words: string[], flags: ConnectionFlags): Promise<string[]> {
  const [target, rest] = takeAddress(words, flags);
  if (rest.length > 0) return [];
  const explored = { ...target, explores: true, isQuiet: true };
  const parts = partsOf(target.address);
  // Pressing Tab must not start a program, nor load the modules that a plugin would call.
  if (parts?.plugin || parts?.network === "stdio") return namesOf(await readSchema(explored));

  const client = connectTo(target.address, {
    ...(await clientOptions(target)),
    timeout: LISTING_TIMEOUT_MS,
    retry: 0,
  });
  await loadSchema(client, explored);
  return namesOf(await client.list());
}

async function candidatesFor(commands: CommandTable, before: string[], current: string): Promise<string[]> {
  const at = before.findIndex((word) => Object.hasOwn(commands, word));
  if (at < 0) return current.startsWith("-") ? ["--help", "--version"] : Object.keys(commands);
  const name = before[at];
  const command = buildCommand(name, commands[name], await commands[name].load());
  const awaited = command.options.find(
    ({ long, short, required }) => required && [long, short].includes(before.at(-1)),
  );
  if (awaited) return awaited.argChoices ?? [];
  if (current.startsWith("-")) return [...command.options.map(({ long }) => long as string), "--help"];
  if (name === "completions") return [...SCRIPTS.keys()];
  if (!["call", "describe", "wait", "bench", "list"].includes(name)) return [];
  const { operands } = command.parseOptions(before.filter((_, index) => index !== at));
  const methods = await methodNames(operands, command.opts());
  return name === "list" ? methods.map((method) => serviceOf({ name: method })) : methods;
}

async function run(commands: CommandTable, words: string[], afterDashes: number): Promise<number> {
  if (afterDashes > 0) {
    const typed = words.slice(-afterDashes).map((word) => word.replace(/^(["'])(.*)\1$/, "$2"));
    const current = typed.pop() as string;
    const candidates = await candidatesFor(commands, typed, current).catch(() => []);
    for (const name of new Set(candidates))
      if (name.startsWith(current) && PLAIN_NAME.test(name)) print(`${name}\n`);
    return EXIT.ok;
  }
  expectAtMost(1, words, "completions bash|zsh|fish");
  const script = SCRIPTS.get(words[0]);
  if (!script)
    throw usageError(
      words[0] ? `there is no script for ${words[0]}` : "no shell was given",
      "choose bash, zsh or fish",
    );
  print(script);
  return EXIT.ok;
}

/** The command is given the table that it stands in, since it completes the others. */
export function completing(commands: CommandTable): CommandModule {
  return { define, run: (words, _, afterDashes) => run(commands, words, afterDashes) };
}
