import type { CommandLine } from "../app/command-line.ts";
import { usageError } from "../output/exit-code.ts";

const ARGUMENT = "the argument follows the method, as JSON, Field=value items, @file or - for stdin";
const TYPES = "net/rpc has no proto files; --go PATH reads types from Go source or an executable";
const METHOD = "the method follows the address, as in rpc call :1234 Arith.Multiply";

/** What takes the place of the flags of curl, HTTPie, Hurl, grpcurl and ghz, by their names without dashes. */
const HINTS = new Map<string, string>(
  Object.entries({
    "d data data-raw data-binary data-file": ARGUMENT,
    "k verify skipTLS": "--insecure accepts any certificate",
    plaintext: "leave it out: there is no TLS unless the address asks for it, as tls://host:port does",
    "proto protoset import-path": TYPES,
    "X request call": METHOD,
    "m max-time": "write --timeout",
    "rpc-header": "write --header, or for rpcx --meta",
    authority: "write --servername",
    "unix unix-socket": "write the address as unix:///path",
    "rps qps": "rpc bench takes --rate",
    z: "rpc bench takes --duration",
    total: "rpc bench takes --calls",
    variable: "rpc batch and rpc repl take --var",
    port: "the port is part of the address, as in :1234 or host:1234",
  }).flatMap(([names, hint]) => names.split(" ").map((name): [string, string] => [name, hint])),
);

/** Refuses another tool's flag with what to write. The parser would read `-plaintext` as `-p laintext`. */
export function refuseForeignFlags(command: CommandLine, words: string[]): void {
  const optionFor = (flag: string) =>
    command.options.find(({ short, long }) => flag === short || flag === long);
  for (let at = 0; at < words.length && words[at] !== "--"; at++) {
    const own = optionFor(words[at]);
    if (own?.required) at++;
    const [flag] = words[at]?.split("=") ?? [];
    if (own || !flag.startsWith("-") || optionFor(flag)) continue;
    const name = flag.replace(/^--?/, "");
    const hint =
      name.length > 2 && optionFor(`--${name}`) ? `write --${name}` : optionFor("--addr") && HINTS.get(name);
    if (hint) throw usageError(`unknown option '${flag}'`, hint);
  }
}
