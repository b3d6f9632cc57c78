import {
  buildCommand,
  type CommandLine,
  type CommandModule,
  type CommandTable,
} from "../../app/command-line.ts";
import { argumentCandidates, bestMatches } from "../../completion/argument-completion.ts";
import { MethodCache } from "../../completion/method-cache.ts";
import { expectAtMost } from "../../input/stray-words.ts";
import { EXIT, usageError } from "../../output/exit-code.ts";
import { serviceNameOf } from "../../output/methods.ts";
import { print } from "../../output/streams.ts";
import { clientOptions, connectTo } from "../../target/connect.ts";
import { withProfile } from "../../target/profile/apply.ts";
import { profileNames } from "../../target/profile/files.ts";
import { findSchema, loadSchema } from "../../target/schema.ts";
import { settingsFor } from "../../target/settings.ts";
import { addressParts, type RpcTarget, takeAddress } from "../../target/target.ts";
import { SHELL_SCRIPTS } from "./shell-scripts.ts";

const LISTING_TIMEOUT_MS = 1500;
/** A name from a server goes on the user's command line, so only plain ones are offered. */
const PLAIN_NAME = /^[\p{L}\p{N}_./-]+(:?=[\p{L}\p{N}_./-]*)?$/u;
const TAKE_METHOD = ["call", "describe", "wait", "bench", "list"];
const TAKE_ARGUMENT = ["call", "wait", "bench"];

const EXAMPLES = `
Examples:
  source <(rpc completions bash)                   in ~/.bashrc
  source <(rpc completions zsh)                    in ~/.zshrc, after compinit
  rpc completions fish > ~/.config/fish/completions/rpc.fish`;

function define(command: CommandLine): void {
  command.usage("bash|zsh|fish").addHelpText("after", EXAMPLES);
}

/** What is known of the server's methods, found as `rpc list` and `rpc describe` find it. */
async function methodCacheFor(target: RpcTarget): Promise<MethodCache> {
  const explored = { ...target, explores: true, isQuiet: true };
  const parts = addressParts(target.address);
  // Pressing Tab must not start a program, nor load the modules that a plugin would call.
  const startsProgram = parts?.plugin || parts?.network === "stdio";
  // With source and no address, the demo's methods are not the ones that are meant.
  const hasOnlySource = target.address === undefined && settingsFor(target).go;
  if (startsProgram || hasOnlySource) return MethodCache.of(await findSchema(explored));

  const client = connectTo(target.address, {
    ...(await clientOptions(target)),
    timeout: LISTING_TIMEOUT_MS,
    retry: 0,
  });
  const methodCache = new MethodCache(client);
  methodCache.replaceReflected((await loadSchema(client, explored)) ?? []);
  await methodCache.loadList();
  return methodCache;
}

/** Field names and constants that go on from `current`, which may be in another case. */
async function itemsFor(methodCache: MethodCache, [method, ...given]: string[], current: string) {
  // JSON needs quotes, which each shell completes in its own way.
  if (/(^|=)["'{[<@]/.test(current)) return [];
  const [, candidates] = await argumentCandidates(methodCache, method, given, current);
  return bestMatches(candidates, current).map(({ text }) => text.trimEnd());
}

async function operandsFor(name: string, command: CommandLine, words: string[], current: string) {
  const { operands } = command.parseOptions(words);
  if (name === "gen") return operands.length === 0 ? startingWith(current, ["ts", "schema"]) : [];
  if (!TAKE_METHOD.includes(name)) return [];
  const [target, rest] = takeAddress(operands, withProfile(command, operands).flags);
  if (rest.length > 0 && !TAKE_ARGUMENT.includes(name)) return [];
  const methodCache = await methodCacheFor({ ...target, method: rest[0] });
  if (rest.length > 0) return itemsFor(methodCache, rest, current);
  const methods = [...methodCache.methods.values()];
  return startingWith(current, methods.map(name === "list" ? serviceNameOf : (method) => method.name));
}

const startingWith = (current: string, names: string[]) => names.filter((name) => name.startsWith(current));

async function shellCandidates(commands: CommandTable, before: string[], current: string): Promise<string[]> {
  const offer = (names: string[]) => startingWith(current, names);
  const at = before.findIndex((word) => Object.hasOwn(commands, word));
  if (at < 0) return offer(current.startsWith("-") ? ["--help", "--version"] : Object.keys(commands));
  const name = before[at];
  const command = buildCommand(name, commands[name], await commands[name].load());
  const needsValue = command.options.find(
    ({ long, short, required }) => required && [long, short].includes(before.at(-1)),
  );
  if (needsValue?.long === "--profile") return offer(profileNames());
  if (needsValue) return offer(needsValue.argChoices ?? []);
  if (current.startsWith("-")) return offer([...command.options.map(({ long }) => long as string), "--help"]);
  if (name === "completions") return offer([...SHELL_SCRIPTS.keys()]);
  return operandsFor(name, command, before.toSpliced(at, 1), current);
}

async function run(commands: CommandTable, words: string[], afterDashes: number): Promise<number> {
  if (afterDashes > 0) {
    const typed = words.slice(-afterDashes).map((word) => word.replace(/^(["'])(.*)\1$/, "$2"));
    const current = typed.pop() as string;
    const candidates = await shellCandidates(commands, typed, current).catch(() => []);
    for (const name of new Set(candidates)) if (PLAIN_NAME.test(name)) print(`${name}\n`);
    return EXIT.ok;
  }
  expectAtMost(1, words, "completions bash|zsh|fish");
  const script = SHELL_SCRIPTS.get(words[0]);
  if (!script)
    throw usageError(
      words[0] ? `there is no script for ${words[0]}` : "no shell was given",
      "choose bash, zsh or fish",
    );
  print(script);
  return EXIT.ok;
}

/** The command is given the table that it stands in, since it completes the others. */
export function completionsCommand(commands: CommandTable): CommandModule {
  return { define, run: (words, _, afterDashes) => run(commands, words, afterDashes) };
}
