import type { SessionState } from "./session-state.ts";

const CALL_HELP = [
  ["Arith.Multiply A=7 B=8", "call with items"],
  ["Arith.Multiply {A: 7, B: 8}", "or with JSON"],
  ["From.Lat=1 Tags:=[1,2]", "nested items; := for JSON"],
  ["$q = Arith.Divide A=9 B=2", "name a result; $_ is the last"],
  ["Arith.Multiply A=$q.Quo B=2", "use part of one"],
  // biome-ignore lint/suspicious/noTemplateCurlyInString: it is the REPL's own syntax
  ["Key=job:${q.Quo}", "or put it inside a word"],
  ["Data:text=hello", "bytes; also :hex= and :base64="],
  ["Clock.Sleep For=2s &", "call in the background"],
];
const KEY_HELP = [
  ["Tab", "complete"],
  ["Up, Ctrl-R", "history, search"],
  ["Ctrl-C", "cancel the wait, or clear the line"],
  ["Ctrl-D", "leave"],
];

export function formatHelp(session: SessionState, described: { usage: string; summary: string }[]): string {
  const commands = described.map(({ usage, summary }) => [usage, summary]);
  const width = Math.max(...[...CALL_HELP, ...commands].map(([left]) => left.length));
  const isNarrow = (session.view.columns?.() ?? 80) < width + 42;
  const row = ([left, right]: string[]) =>
    isNarrow
      ? `${left}\n  ${session.paint("dim", right)}`
      : `${left.padEnd(width)}  ${session.paint("dim", right)}`;
  return [CALL_HELP, commands, KEY_HELP].map((rows) => rows.map(row).join("\n")).join("\n\n");
}
