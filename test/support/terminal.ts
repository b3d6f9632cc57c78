import { execFileSync } from "node:child_process";
import { shellWithRpc } from "./command.ts";
import { cleanEnv, until } from "./process.ts";

/** A shell in a pseudo-terminal of its own tmux server, with `rpc` on its path. */
export function openTerminal(columns, rows) {
  const shell = shellWithRpc();
  const env = cleanEnv({
    ...shell.env,
    XDG_STATE_HOME: shell.file("rpc-state"),
    PS1: "$ ",
    LC_ALL: "C.UTF-8",
    CI: "true",
  });
  const tmux = (args, input) =>
    execFileSync("tmux", ["-u", "-f", "/dev/null", "-S", shell.file("tmux"), ...args], {
      env,
      input,
      encoding: "utf8",
    });
  tmux([
    "new-session",
    "-d",
    "-x",
    `${columns}`,
    "-y",
    `${rows}`,
    "-c",
    shell.path,
    "env PS1='$ ' bash --norc",
  ]);
  const screen = (...flags) => tmux(["capture-pane", "-p", ...flags]).trimEnd();
  return {
    tmux,
    screen,
    file: shell.file,
    press: (...keys) => tmux(["send-keys", ...keys]),
    paste(text) {
      tmux(["load-buffer", "-"], text);
      tmux(["paste-buffer", "-p"]);
    },
    /** Resolves to the screen that matched: a second look could fall between an erasing and a drawing. */
    shows: (pattern, ...flags) =>
      until(
        () => pattern.exec(screen(...flags))?.input,
        () => `${pattern} in:\n${screen(...flags)}`,
      ),
    [Symbol.dispose]() {
      tmux(["kill-server"]);
      shell[Symbol.dispose]();
    },
  };
}
