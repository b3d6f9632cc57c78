import { formatWithOptions } from "node:util";
import { printToStderr, type StreamName, stdout } from "../output/streams.ts";
import { noPaint, paintFor } from "../output/style.ts";

function consoleLine(values: unknown[], stream: StreamName): string {
  return `${formatWithOptions({ colors: paintFor(stream) !== noPaint }, ...values)}\n`;
}

/** Makes what a served module prints part of the log. The runtime's own console blocks, or queues without limit. */
export function logConsole(): void {
  console.error = console.warn = (...values) => printToStderr(consoleLine(values, "stderr"), "log");
  console.log =
    console.info =
    console.debug =
      (...values) => {
        stdout.log(consoleLine(values, "stdout"));
        stdout.flush();
      };
}

/** For when stdout carries a reply, a handshake or a connection, which a module's `console.log` would corrupt. */
export function sendConsoleToStderr(): void {
  console.log = console.info = console.debug = console.error;
}
