// What people type because psql, mysql, sqlite, redis-cli, Python or a shell taught them to.

/** The words that do what a command does, by that command. */
const SYNONYMS: Record<string, string[]> = {
  quit: ["q", "\\q", "q!", "wq", "logout", "bye"],
  help: ["h", "\\h", "\\?", "man"],
  list: ["\\l", "\\dt", "\\df", "\\dn", "ll", "dir", "tables", "databases", "services", "methods"],
  describe: ["\\d", "\\sf", "desc", "schema", "explain"],
  connect: ["\\c", "\\r", "reconnect"],
  edit: ["\\e"],
  history: ["\\s"],
  pager: ["\\P"],
  page: ["less", "more"],
  vars: ["variables", "env"],
  jobs: ["ps", "processlist"],
  wait: ["fg"],
  clear: ["cls"],
};

/** What to do here instead, and the words that ask for it. */
const ADVICE: [advice: string, words: string[]][] = [
  ["connect ADDRESS switches server; a service is named in each call", ["use", "\\u", "cd", "open"]],
  [
    "the bottom line shows the connection, and connect dials again",
    ["status", "\\conninfo", "info", "ping", "pwd", "whoami"],
  ],
  [
    "a call is written Service.Method Field=value, and list shows the methods",
    ["select", "insert", "update", "delete", "get", "del", "keys", "scan", "show", "command"],
  ],
  ["$name = VALUE sets a variable, and timeout TIME the timeout", ["set", "\\set", "let", "var", "const"]],
  ["$name shows a variable, and $_ the last result", ["echo", "\\echo", "print", "cat"]],
  ["every result shows how long it took", ["\\timing", "time"]],
  ["table, lines and page show a result in other ways", ["\\x", "\\pset", "\\a", "\\G", "mode"]],
  ["rpc repl ADDRESS < FILE runs the lines of a file", ["source", "\\i", "\\.", "read"]],
  ["save FILE writes a result, and export FILE the calls", ["\\o", "\\w", "tee", "output"]],
  ["cancel NUMBER gives up on a background call", ["kill"]],
  ["connect ADDRESS --token TOKEN, or -u USER:PASSWORD, gives credentials", ["auth", "login"]],
  ["this is rpc already: leave out rpc call and the address", ["rpc", "curl", "grpcurl"]],
  ["pipe a result into it, as in $_ | jq .", ["jq", "grep", "head", "tail", "wc", "sort"]],
  ["edit METHOD opens an argument in your editor", ["vi", "vim", "nano"]],
];

const SHELL_ADVICE = "Up and Ctrl-R recall a line, RESULT | COMMAND runs a command, and Ctrl-Z gives a shell";

const COMMAND_BY_WORD = new Map(
  Object.entries(SYNONYMS).flatMap(([command, words]) => words.map((word) => [word, command] as const)),
);
const ADVICE_BY_WORD = new Map(
  ADVICE.flatMap(([advice, words]) => words.map((word) => [word, advice] as const)),
);

/** A command with its words, or what to type instead. */
export type ForeignCommand = { command: string; words: string[] } | { advice: string };

/** `EXIT`, `exit;`, `exit()`, `.tables` and `\dt+` are each known by their plain spelling. */
function plainSpelling(word: string): string {
  const bare = word.replace(/^[.:]/, "").replace(/(\(\))?\+?;?$/, "");
  return /^[A-Z]+$/.test(bare) ? bare.toLowerCase() : bare;
}

/** What `head` and `words` were meant to do. `findCommand` knows the commands' own names. */
export function translateCommand(
  head: string,
  words: string[],
  findCommand: (word: string) => string | undefined,
): ForeignCommand | undefined {
  const word = plainSpelling(head);
  if (/^\\?!/.test(head)) return { advice: SHELL_ADVICE };
  const shown =
    word === "show" && words.length > 0 && translateCommand(words[0], words.slice(1), findCommand);
  if (shown && "command" in shown && ["list", "vars", "jobs", "history"].includes(shown.command))
    return shown;
  const command = COMMAND_BY_WORD.get(word) ?? findCommand(word.replace(/^\\/, ""));
  if (command) return { command: command === "describe" && words.length === 0 ? "list" : command, words };
  const advice = ADVICE_BY_WORD.get(word) ?? (head.startsWith("\\") ? "help lists the commands" : undefined);
  return advice === undefined ? undefined : { advice };
}
