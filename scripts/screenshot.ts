// Drives the real REPL in tmux and draws its screen as docs/repl.svg.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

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
/** Keys to send, and what the screen must then show. */
const STEPS: [string[], RegExp][] = [
  [[], /connected/],
  [["$q = Arith.Divide A=17 B=5", "Enter"], /"Rem":2/],
  [["Arith.Multiply A=$q.Quo B=14", "Enter"], /\n42/],
  [["Geo.Cities Country=KE", "Enter", "table", "Enter"], /At\.Lat/],
  [["Arith.Multiply A=7 C=8", "Enter"], /no such field/],
  [["Clock.Sleep For=1m &", "Enter"], /1 in flight/],
  [["Geo.Distance From.Lat=38.72 To.", "Tab", "Tab"], /› Lat/],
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

process.chdir(join(import.meta.dir, ".."));
const scratch = mkdtempSync(join(tmpdir(), "rpc-screenshot-"));
const env = { PATH: process.env.PATH, XDG_STATE_HOME: scratch, LC_ALL: "C.UTF-8" };
const tmux = (...args: string[]) =>
  execFileSync("tmux", ["-u", "-f", "/dev/null", "-S", join(scratch, "tmux"), ...args], {
    env,
    encoding: "utf8",
  });

tmux("new-session", "-d", "-x", `${COLUMNS}`, "-y", "40", "bun cli/main.ts");
try {
  for (const [keys, expected] of STEPS) {
    tmux("send-keys", ...keys);
    for (let tries = 0; !expected.test(tmux("capture-pane", "-p")); tries++) {
      if (tries > 200) throw new Error(`the screen never showed ${expected}`);
      await Bun.sleep(50);
    }
  }
  // A row at a time, so that each starts with no style in force.
  const rows = tmux("capture-pane", "-p")
    .trimEnd()
    .split("\n")
    .map((_, row) => tmux("capture-pane", "-peN", "-S", `${row}`, "-E", `${row}`).replace("\n", ""));
  const size = `width="${COLUMNS * CELL_WIDTH + 2 * MARGIN}" height="${rows.length * CELL_HEIGHT + 2 * MARGIN}"`;
  const svg = [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="14">`,
    "<title>A session in the rpc REPL</title>",
    `<rect ${size} rx="8" fill="${BACKGROUND}"/>`,
    ...rows.map(drawRow),
    "</svg>\n",
  ];
  writeFileSync("docs/repl.svg", svg.join("\n"));
} finally {
  tmux("kill-server");
  rmSync(scratch, { recursive: true });
}
