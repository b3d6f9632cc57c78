// biome-ignore-all lint/suspicious/noTemplateCurlyInString: it is the REPL's own syntax
import type { ReplSession } from "./session.ts";

const CALL_HELP = [
  ["Arith.Multiply A=7 B=8", "call with items"],
  ["Arith.Multiply {A: 7, B: 8}", "or with JSON"],
  ["From.Lat=1 Tags:=[1,2]", "nested items; := for JSON"],
  ["$q = Arith.Divide A=9 B=2", "name a result; $_ is the last"],
  ["Arith.Multiply A=$q.Quo B=2", "use part of one"],
  ["Key=job:${q.Quo}", "or put it inside a word"],
  ["Data:text=hello", "bytes; also :hex= and :base64="],
  ["Clock.Sleep For=2s &", "call in the background"],
  ["Job.Done --expect true --until 5s", "repeat until a check holds"],
  ["Geo.Cities | jq length", "pipe a result into a command"],
];
const KEY_HELP = [
  ["Tab", "complete"],
  ["Up, Ctrl-R", "history, search"],
  ["Ctrl-C", "cancel the wait, or clear the line"],
  ["Ctrl-D", "leave"],
];

const PIPE_HELP = `LINE | COMMAND
Runs COMMAND in the shell, with the line's output on its stdin: a result as one
line of JSON. It is not started if the call fails, and no variable is filled
into it. A | inside quotes, JSON or a word is text.
  Geo.Cities | jq '.[].Name'
  | wc -c                    the last result
  table | less -S`;

/** What `help COMMAND` says below the command's usage. */
const DETAILS: Record<string, string> = {
  list: `Shows each method with its argument and reply, or those of one service.
  list Geo`,
  describe: `Shows a method, a service or a type in Go syntax, and runs nothing. With
--template it shows an argument to fill in. Fields named after the method are
looked for on a gob server.
  describe Geo.Distance`,
  edit: `Opens an argument in $VISUAL or $EDITOR, and calls the method once you have
saved and quit. Quit without saving, or empty the file, to call nothing.
  edit Geo.Distance              the template, or what you last wrote for it
  edit Geo.Distance --template   the template in any case
  edit Geo.Distance From.Lat=1   these items
  edit                           the last call or edit`,
  connect: `Switches to another server, or with no address dials this one again. Tokens,
users, headers and certificates do not carry over to another address.
connect --help lists the flags.
  connect :1234 --go ./server
  connect -p staging              a profile from rpc.json`,
  receive: `Waits for a push or a request of the server's that passes the checks, and gives
its parameters. One that came earlier counts too. It takes --select and --timeout.
  $note = \\receive textDocument/publishDiagnostics --expect version=2`,
  sleep: `Pauses a script. To wait for a state, put --until TIME on a call instead.
  \\sleep 500ms`,
  table: `Shows the last result, or a part of any, with a row for each element. A list
inside a struct gets a table of its own.
  table $page.Jobs`,
  lines: `Shows each element of a list as one line of JSON, with nothing folded.
  lines $page.Jobs | grep failed`,
  page: `Shows a result, indented and whole, in $RPC_PAGER, $PAGER or less.
  page $page.Jobs`,
  pager: `With pager on, all output that is taller than the screen goes to the pager.
With pager off, a very long result is folded. It starts on if RPC_PAGER is set.`,
  save: `Writes the last result, or a part of any, as indented JSON. A file that has
something in it is replaced only with --force.
  save jobs.json $page.Jobs`,
  export: `Writes this session's calls as a file for rpc batch, with variables filled in
and pipes left out. A call that failed becomes a comment.
  export smoke.rpc`,
  history: `Shows the last lines that you typed, or those that contain TEXT. Up and Ctrl-R
recall one. A line that starts with a space is not kept.
  history 50
  history Submit`,
  vars: `Names the variables. $name = sets one, and $name or $name.Path shows it.
  $q = Arith.Divide A=17 B=5`,
  jobs: "Shows the number, method and age of each call that & put in the background.",
  wait: "Returns when every background call has ended. Ctrl-C ends only the wait.",
  cancel: `Stops waiting for a background call. The server may still run it.
  cancel 2`,
  timeout: `Shows or sets how long each call may take.
  timeout 2m`,
  call: `Sends its first word as a method's name, whatever that is.
  call list`,
  clear: "Clears the screen, as Ctrl-L does.",
  help: `With a command, explains it; with a method, describes it; help | explains pipes.
  help edit`,
  quit: `Leaves, as exit and Ctrl-D do. While background calls are running it asks you
to say so twice, and then gives up on them.`,
};

export function formatHelp(session: ReplSession, described: { usage: string; summary: string }[]): string {
  const commands = described.map(({ usage, summary }) => [usage, summary]);
  const width = Math.max(...[...CALL_HELP, ...commands].map(([left]) => left.length));
  const isNarrow = (session.view.columns?.() ?? 80) < width + 42;
  const row = ([left, right]: string[]) =>
    isNarrow
      ? `${left}\n  ${session.paint("dim", right)}`
      : `${left.padEnd(width)}  ${session.paint("dim", right)}`;
  return [CALL_HELP, commands, KEY_HELP].map((rows) => rows.map(row).join("\n")).join("\n\n");
}

export function formatCommandHelp(session: ReplSession, name: string, usage: string): string {
  return `${session.paint("bold", usage)}\n${DETAILS[name]}`;
}

/** Undefined unless `topic` asks about pipes. */
export function helpOnPipes(topic: string): string | undefined {
  return /^(\||pipes?)$/.test(topic) ? PIPE_HELP : undefined;
}
