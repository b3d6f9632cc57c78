import { EXIT } from "./exit-code.ts";

let handler: (() => void) | undefined;

export function watchForInterrupt(): void {
  process.on("SIGINT", () => {
    const once = handler;
    handler = undefined;
    if (once) once();
    else process.exit(EXIT.interrupted);
  });
}

/** Lets a command wind down on the next Ctrl-C. One more ends the process. */
export function onInterrupt(windDown: () => void): void {
  handler = windDown;
}
