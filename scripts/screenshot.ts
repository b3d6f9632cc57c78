// Drives the real REPL in tmux, against the README's Go server, and draws its screen as docs/repl.svg.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { shellWord } from "../lib/transport/address-hints.ts";

const [COLUMNS, CELL_WIDTH, CELL_HEIGHT, MARGIN] = [80, 8.4, 19, 14];
const COLOURS: Record<string, string> = {
  31: "#ff7b72",
  32: "#7ee787",
  33: "#e3b341",
  34: "#79c0ff",
  35: "#d2a8ff",
  36: "#56d4dd",
};
const [FOREGROUND, BACKGROUND] = ["#e6edf3", "#161b22"];
/** Where the README's server listens. */
const PORT = 1234;
/** Keys to send, and what the screen must then show. */
const STEPS: [string[], RegExp][] = [
  [[], /^\$/],
  [[`rpc repl localhost:${PORT}`, "Enter"], /types are read[\s\S]*connected/],
  [["list", "Enter"], /Queue.Submit\(main.Spec\)/],
  [['$job = Queue.Submit Name=backup Retries=3 Tags:=["nightly"]', "Enter"], /"ID":1/],
  [["Queue.Get $job.ID | jq .Spec.Name", "Enter"], /\n"backup"[\s\S]*connected/],
  [["Queue.Submit Nmae=report", "Enter"], /did you mean Name/],
  [["Queue.Su", "Tab", "Tab", "Tab"], /› Name/],
];

function drawRow(line: string, row: number): string {
  let [column, fill, bold, dim, inverse] = [0, FOREGROUND, false, false, false];
  const y = MARGIN + row * CELL_HEIGHT;
  const shapes = line.split("\x1b[").map((part, index) => {
    const [codes, spaced] =
      index === 0 ? ["", part] : [part.slice(0, part.indexOf("m")), part.slice(part.indexOf("m") + 1)];
    for (const code of codes.split(";")) {
      fill = code === "0" || code === "39" ? FOREGROUND : (COLOURS[code] ?? fill);
      bold = code === "1" || (bold && code !== "0" && code !== "22");
      dim = code === "2" || (dim && code !== "0" && code !== "22");
      inverse = code === "7" || (inverse && code !== "0" && code !== "27");
    }
    // Renderers drop leading spaces.
    const text = inverse ? spaced : spaced.trim();
    const [x, width] = [MARGIN + (column + spaced.indexOf(text)) * CELL_WIDTH, text.length * CELL_WIDTH].map(
      (size) => size.toFixed(1),
    );
    column += spaced.length;
    const block =
      inverse && text
        ? `<rect x="${x}" y="${y}" width="${width}" height="${CELL_HEIGHT}" fill="${fill}"/>`
        : "";
    const style = `fill="${inverse ? BACKGROUND : fill}"${bold ? ' font-weight="bold"' : ""}${dim ? ' opacity="0.6"' : ""}`;
    const escaped = text.replace(/[&<> ]/g, (char) => `&#${char === " " ? 160 : char.charCodeAt(0)};`);
    return (
      block +
      (text.trim() ? `<text x="${x}" y="${y + 14}" textLength="${width}" ${style}>${escaped}</text>` : "")
    );
  });
  return shapes.join("");
}

function draw(rows: string[]): string {
  const size = `width="${COLUMNS * CELL_WIDTH + 2 * MARGIN}" height="${rows.length * CELL_HEIGHT + 2 * MARGIN}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="14">`,
    "<title>A session in the rpc REPL, against a plain Go server</title>",
    `<rect ${size} rx="8" fill="${BACKGROUND}"/>`,
    ...rows.map(drawRow),
    "</svg>\n",
  ].join("\n");
}

async function until(holds: () => boolean | Promise<boolean>, failure: string): Promise<void> {
  for (let tries = 0; !(await holds()); tries++) {
    if (tries > 400) throw new Error(failure);
    await Bun.sleep(50);
  }
}

/** The session makes calls, which must not reach some other server on that port. */
async function checkPortIsFree(): Promise<void> {
  const listener = createServer().listen(PORT, "127.0.0.1");
  await once(listener, "listening");
  await once(listener.close(), "close");
}

async function isListening(): Promise<boolean> {
  const socket = connect(PORT, "127.0.0.1");
  const connected = once(socket, "connect").then(
    () => true,
    () => false,
  );
  return connected.finally(() => socket.destroy());
}

function buildServer(folder: string): string {
  const [, source] = /^```go\n([\s\S]*?)^```/m.exec(readFileSync("README.md", "utf8")) ?? [];
  writeFileSync(join(folder, "main.go"), source);
  execFileSync("go", ["build", "-o", "server", "main.go"], { cwd: folder });
  return join(folder, "server");
}

/** The rows of the screen after the last step, with their colours. */
async function playSession(folder: string): Promise<string[]> {
  const command = [process.execPath, resolve("cli/main.ts")].map(shellWord).join(" ");
  writeFileSync(join(folder, "rpc"), `#!/bin/sh\nexec ${command} "$@"\n`, { mode: 0o755 });
  const env = {
    PATH: `${folder}:${process.env.PATH}`,
    XDG_STATE_HOME: join(folder, "state"),
    LC_ALL: "C.UTF-8",
  };
  const tmux = (...args: string[]) =>
    execFileSync("tmux", ["-u", "-f", "/dev/null", "-S", join(folder, "tmux"), ...args], {
      env,
      encoding: "utf8",
    });
  tmux("new-session", "-d", "-x", `${COLUMNS}`, "-y", "40", "-c", folder, "env PS1='$ ' bash --norc");
  try {
    for (const [keys, expected] of STEPS) {
      tmux("send-keys", ...keys);
      await until(() => expected.test(tmux("capture-pane", "-p")), `the screen never showed ${expected}`);
    }
    // A row at a time, so that each starts with no style in force.
    return tmux("capture-pane", "-p")
      .trimEnd()
      .split("\n")
      .map((_, row) => tmux("capture-pane", "-peN", "-S", `${row}`, "-E", `${row}`).replace("\n", ""));
  } finally {
    tmux("kill-server");
  }
}

process.chdir(join(import.meta.dir, ".."));
const scratch = mkdtempSync(join(tmpdir(), "rpc-screenshot-"));
try {
  const executable = buildServer(scratch);
  await checkPortIsFree();
  const server = spawn(executable, { stdio: "inherit" });
  try {
    await until(isListening, "the server did not start");
    writeFileSync("docs/repl.svg", draw(await playSession(scratch)));
  } finally {
    server.kill();
  }
} finally {
  rmSync(scratch, { recursive: true });
}
