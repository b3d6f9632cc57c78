import { messageOf } from "../../lib/base/error.ts";
import { RpcError, stringifyJson } from "../../lib/mod.ts";
import { exitCodeOf, verdictOn } from "./exit-code.ts";
import { clearProgress } from "./progress.ts";
import { stackHint } from "./stack-hint.ts";
import { printToStderr } from "./streams.ts";
import { defuse, defuseLine, type Paint, paintFor } from "./style.ts";

let asJson = false;
let showNote: ((text: string) => void) | undefined;

export function switchToJsonMessages(): void {
  asJson = true;
}

/** While a screen is drawn on the terminal, notes have to go through it. Undefined ends that. */
export function divertNotes(show: ((text: string) => void) | undefined): void {
  showNote = show;
}

/** Shorter text would match by chance, and garble a message. */
const MIN_CONCEALED_LENGTH = 8;
const standIns = new Map<string, string>();

/** From now on, messages show `standIn` wherever they would show `secret`. */
export function conceal(secret: string, standIn: string): void {
  if (secret.length >= MIN_CONCEALED_LENGTH) standIns.set(secret, standIn);
}

function concealed(text: string): string {
  const longestFirst = [...standIns].sort(([a], [b]) => b.length - a.length);
  return longestFirst.reduce((shown, [secret, standIn]) => shown.split(secret).join(standIn), text);
}

/** Whether the method may or may not have run. */
function hasUnknownOutcome(error: unknown): boolean {
  return verdictOn(error).outcome === "unknown";
}

/** An error as JSON fields, for `--json-errors` and `rpc batch`. */
export function errorFields(error: unknown): Record<string, unknown> {
  const { code, outcome } = verdictOn(error);
  if (!(error instanceof RpcError)) return { error: concealed(messageOf(error)), code };
  const { message, path, hint = stackHint(message), remoteCode, data } = error;
  return { error: concealed(message), code, outcome, path, hint: hint && concealed(hint), remoteCode, data };
}

/** What failed, then what to try. Lines after the first are indented, so a peer cannot forge one of ours. */
export function formatError(error: unknown, paint: Paint): string {
  const details: Partial<RpcError> = error instanceof RpcError ? error : {};
  const { hint = stackHint(messageOf(error)), remoteCode, data, code } = details;
  const label = code === "remote" ? "server error" : "error";
  const message = defuse(messageOf(error)).replace(/\n(?! {2})/g, "\n  ");
  const lines = [
    `${paint("red", `${label}${remoteCode === undefined ? "" : ` ${remoteCode}`}:`)} ${message}`,
  ];
  if (data !== undefined && data !== null) lines.push(`  data: ${defuse(stringifyJson(data))}`);
  if (hasUnknownOutcome(error) && code !== "timeout")
    lines.push("  the call was sent, so it may have run; it was not sent again");
  if (hint) lines.push(`  ${paint("yellow", "hint:")} ${defuseLine(hint)}`);
  return concealed(lines.join("\n"));
}

export function reportError(error: unknown): void {
  clearProgress();
  const json = () => defuse(stringifyJson({ ...errorFields(error), exitCode: exitCodeOf(error) }));
  printToStderr(`${asJson ? json() : formatError(error, paintFor("stderr"))}\n`);
}

function printNote(text: string): void {
  clearProgress();
  printToStderr(
    `${asJson ? defuse(stringifyJson({ note: text })) : paintFor("stderr")("dim", defuseLine(text))}\n`,
    "log",
  );
}

/** One line on stderr that is not an error. It is dropped, and counted, if too many are unread. */
export function note(text: string): void {
  (showNote ?? printNote)(concealed(text));
}

/** Notes with the time since they began, for `-v`. */
export function createTracer(): (message: string) => void {
  const start = performance.now();
  return (message) => note(`${(performance.now() - start).toFixed(1).padStart(7)} ms  ${message}`);
}
