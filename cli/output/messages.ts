import { messageOf } from "../../lib/base/error.ts";
import { RpcError } from "../../lib/mod.ts";
import { classifyError, exitCodeOf } from "./exit-code.ts";
import { formatJson } from "./json.ts";
import { clearProgress } from "./progress.ts";
import { printToStderr } from "./streams.ts";
import { type Paint, paintFor, sanitize, sanitizeLine } from "./style.ts";

let asJson = false;
let showNote: ((text: string) => void) | undefined;

export function switchToJsonMessages(): void {
  asJson = true;
}

/** Sends notes to `show`, for as long as the REPL draws on the terminal. Undefined sends them to stderr again. */
export function divertNotes(show: ((text: string) => void) | undefined): void {
  showNote = show;
}

/** Shorter text would match by chance, and garble a message. */
const MIN_CONCEALED_LENGTH = 8;
const placeholders = new Map<string, string>();

/** From now on, messages show `placeholder` wherever they would show `secret`. */
export function conceal(secret: string, placeholder: string): void {
  if (secret.length >= MIN_CONCEALED_LENGTH) placeholders.set(secret, placeholder);
}

function concealed(text: string): string {
  const longestFirst = [...placeholders].sort(([a], [b]) => b.length - a.length);
  return longestFirst.reduce((shown, [secret, placeholder]) => shown.split(secret).join(placeholder), text);
}

/** With `--max-depth` raised, V8 may run out of stack: unless told otherwise, it uses under 1 of its thread's 8 MiB. */
function stackHint(message: string): string | undefined {
  if (!message.includes("Maximum call stack size") || process.versions.bun) return undefined;
  const runtime = process.versions.deno ? "deno run -A --v8-flags=" : "node ";
  return `a value this deep needs a larger stack: start rpc as ${runtime}--stack-size=7000 ${process.argv[1]}`;
}

/** An error as JSON fields, for `--json-errors` and `rpc batch`. */
export function errorFields(error: unknown): Record<string, unknown> {
  const { code, outcome } = classifyError(error);
  if (!(error instanceof RpcError)) return { error: concealed(messageOf(error)), code };
  const { message, path, hint = stackHint(message), remoteCode, data } = error;
  return { error: concealed(message), code, outcome, path, hint: hint && concealed(hint), remoteCode, data };
}

/** What failed, then what to try. Lines after the first are indented, so a peer cannot forge one of ours. */
export function formatError(error: unknown, paint: Paint): string {
  const details: Partial<RpcError> = error instanceof RpcError ? error : {};
  const { hint = stackHint(messageOf(error)), remoteCode, data, code } = details;
  const label = code === "remote" ? "server error" : "error";
  const message = sanitize(messageOf(error)).replace(/\n(?! {2})/g, "\n  ");
  const lines = [
    `${paint("red", `${label}${remoteCode === undefined ? "" : ` ${remoteCode}`}:`)} ${message}`,
  ];
  if (data !== undefined && data !== null) lines.push(`  data: ${formatJson(data)}`);
  if (classifyError(error).outcome === "unknown" && code !== "timeout")
    lines.push("  the call was sent, so it may have run; it was not sent again");
  if (hint) lines.push(`  ${paint("yellow", "hint:")} ${sanitizeLine(hint)}`);
  return concealed(lines.join("\n"));
}

export function reportError(error: unknown): void {
  clearProgress();
  const json = () => formatJson({ ...errorFields(error), exitCode: exitCodeOf(error) });
  printToStderr(`${asJson ? json() : formatError(error, paintFor("stderr"))}\n`);
}

function printNote(text: string): void {
  clearProgress();
  const line = asJson ? formatJson({ note: text }) : paintFor("stderr")("dim", sanitizeLine(text));
  printToStderr(`${line}\n`, "log");
}

/** One line on stderr that is not an error. It is dropped, and counted, if too many are unread. */
export function note(text: string): void {
  (showNote ?? printNote)(concealed(text));
}

const MAX_REMEMBERED_NOTES = 1000;
const rememberedNotes = new Set<string>();

/** As `note`, but once for each `key`, so that a batch does not repeat it on every line. The oldest key is forgotten first. */
export function noteOnce(text: string, key = text): void {
  if (rememberedNotes.has(key)) return;
  if (rememberedNotes.size === MAX_REMEMBERED_NOTES) {
    const [oldest] = rememberedNotes;
    rememberedNotes.delete(oldest);
  }
  rememberedNotes.add(key);
  note(text);
}

/** Makes the logger of `-v`, whose notes start with the time since it was made. */
export function createTracer(): (message: string) => void {
  const start = performance.now();
  return (message) => note(`${(performance.now() - start).toFixed(1).padStart(7)} ms  ${message}`);
}
