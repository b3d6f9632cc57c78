import { RpcError, stringifyJson } from "../../lib/mod.ts";
import { ExpectationError, exitCodeOf } from "../exit-code.ts";
import { clearProgress } from "./progress.ts";
import { printToStderr } from "./streams.ts";
import { defuse, defuseLine, type Paint, paintFor } from "./style.ts";

let asJson = false;

export function switchToJsonMessages(): void {
  asJson = true;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Whether the method may or may not have run. */
export function hasUnknownOutcome(error: unknown): boolean {
  return error instanceof RpcError && error.sent && error.code !== "remote";
}

/** An error as JSON fields, for `--json-errors` and `rpc batch`. */
export function errorFields(error: unknown): Record<string, unknown> {
  if (!(error instanceof RpcError)) {
    return { error: messageOf(error), code: error instanceof ExpectationError ? error.code : "internal" };
  }
  const { message, code, path, hint, remoteCode, data, sent } = error;
  const outcome = hasUnknownOutcome(error) ? "unknown" : sent ? undefined : "not run";
  return { error: message, code, outcome, path, hint, remoteCode, data };
}

/** What failed, then what to try. Lines after the first are indented, so a peer cannot forge one of ours. */
export function formatError(error: unknown, paint: Paint): string {
  const { hint, remoteCode, data, code } = error instanceof RpcError ? error : ({} as Partial<RpcError>);
  const label = code === "remote" ? "server error" : "error";
  const message = defuse(messageOf(error)).replace(/\n(?! {2})/g, "\n  ");
  const lines = [
    `${paint("red", `${label}${remoteCode === undefined ? "" : ` ${remoteCode}`}:`)} ${message}`,
  ];
  if (data !== undefined && data !== null) lines.push(`  data: ${defuse(stringifyJson(data))}`);
  if (hasUnknownOutcome(error) && code !== "timeout")
    lines.push("  the call was sent, so it may have run; it was not sent again");
  if (hint) lines.push(`  ${paint("yellow", "hint:")} ${defuseLine(hint)}`);
  return lines.join("\n");
}

export function reportError(error: unknown): void {
  clearProgress();
  const json = () => defuse(stringifyJson({ ...errorFields(error), exitCode: exitCodeOf(error) }));
  printToStderr(`${asJson ? json() : formatError(error, paintFor("stderr"))}\n`);
}

/** One line on stderr that is not an error. */
export function note(text: string): void {
  clearProgress();
  printToStderr(
    `${asJson ? defuse(stringifyJson({ note: text })) : paintFor("stderr")("dim", defuseLine(text))}\n`,
  );
}

/** Notes with the time since they began, for `-v`. */
export function createTracer(): (message: string) => void {
  const start = performance.now();
  return (message) => note(`${(performance.now() - start).toFixed(1).padStart(7)} ms  ${message}`);
}
