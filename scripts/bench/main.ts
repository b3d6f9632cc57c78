// Runs us and Go side by side, and prints the tables of docs/benchmarks.md: npm run bench -- [RUNTIME]... [WORK]...
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { endurance, pipelined, serial, server, sustained } from "./calls.ts";
import { belowLimits, largerInputs } from "./growth.ts";
import { decode, expansion, reply } from "./large-values.ts";
import { cpuTime, startServer, wallTime } from "./measure.ts";
import { proxy } from "./proxy.ts";
import { Report, type Row } from "./report.ts";
import type { Setting } from "./setting.ts";
import { listDelve, wholeCall } from "./short-commands.ts";

const firstLineOf = (program: string, ...words: string[]) =>
  execFileSync(program, words, { encoding: "utf8" }).split("\n")[0];

// Deno's own binary: the one that npm puts on the path is a Node script that starts it.
const deno = firstLineOf("deno", "eval", "console.log(Deno.execPath())");
const RUNTIMES: Record<string, { heading: string; interpreter?: string[] }> = {
  executable: { heading: "`dist/rpc`" },
  bun: { heading: "Bun", interpreter: [process.execPath] },
  deno: { heading: "Deno", interpreter: [deno, "run", "-A"] },
  node: { heading: "Node", interpreter: ["node"] },
};
const WORK: Record<string, (setting: Setting) => Promise<Row[]>> = {
  pipelined,
  sustained,
  serial,
  process: wholeCall,
  rows: reply,
  decode,
  server,
  proxy,
  growth: largerInputs,
  limits: belowLimits,
  expansion,
  endurance,
  list: listDelve,
};
/** The executable is Bun too, so after start-up they are alike. Bun gets this work only when it is named. */
const LONG_WORK = ["sustained", "serial", "server", "proxy", "growth", "limits", "expansion", "endurance"];
const FLAGS = ["--quick", "--cpu"];

const words = process.argv.slice(2);
const known = [...Object.keys(RUNTIMES), ...Object.keys(WORK), ...FLAGS];
const unknown = words.find((word) => !known.includes(word));
if (unknown !== undefined) {
  console.error(`${unknown} is none of: ${known.join(" ")}`);
  process.exit(2);
}

function chosen(names: string[]): string[] {
  const given = names.filter((name) => words.includes(name));
  return given.length > 0 ? given : names;
}

function build(runtimes: string[]): void {
  const peers = ["./baseline", "./gobfile", "./moody", "./netrpc", "./peak"];
  execFileSync("go", ["build", "-o", ".bin/", ...peers], { cwd: "test/peers", stdio: "inherit" });
  const scripts = runtimes.map((name) =>
    RUNTIMES[name].interpreter ? "scripts/build.ts" : "scripts/compile.ts",
  );
  for (const script of new Set(scripts)) execFileSync("bun", [script], { stdio: "inherit" });
}

function describeMachine(): string {
  const versions = [
    `Bun ${Bun.version}`,
    `Deno ${firstLineOf(deno, "eval", "console.log(Deno.version.deno)")}`,
    `Node ${firstLineOf("node", "--print", "process.versions.node")}`,
    `Go ${firstLineOf("go", "env", "GOVERSION").replace("go", "")}`,
  ];
  return `${cpus().length} cores of ${cpus()[0].model}; ${versions.join(", ")}`;
}

process.chdir(join(import.meta.dir, "../.."));
const runtimes = chosen(Object.keys(RUNTIMES));
build(runtimes);

const scratch = mkdtempSync(join(tmpdir(), "rpc-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));
// Without a handler, Ctrl-C would leave gigabytes in that folder.
process.on("SIGINT", () => process.exit(130));
using go = await startServer(["test/peers/.bin/netrpc"]);

/** The build as a project has it. In the checkout, Deno would first read the configuration of the source. */
function installedCommand(): string {
  const folder = join(scratch, "node_modules/netrpc-cli");
  for (const part of ["package.json", "bin", "dist"]) cpSync(part, join(folder, part), { recursive: true });
  writeFileSync(join(scratch, "package.json"), JSON.stringify({ dependencies: { "netrpc-cli": "*" } }));
  return join(folder, "dist/rpc.js");
}
const installed = installedCommand();

function settingFor(interpreter: string[] | undefined): Setting {
  return {
    rpc: interpreter ? [...interpreter, installed] : ["dist/rpc"],
    interpreter,
    goAddress: go.address,
    scratch,
    time: words.includes("--cpu") ? cpuTime : wallTime,
    rounds: (full) => (words.includes("--quick") ? 1 : full),
    size: (full) => (words.includes("--quick") ? full / 10 : full),
  };
}

const report = new Report(runtimes.map((name) => RUNTIMES[name].heading));
for (const work of chosen(Object.keys(WORK))) {
  for (const runtime of runtimes) {
    if (runtime === "bun" && LONG_WORK.includes(work) && !words.includes("bun")) continue;
    const { heading, interpreter } = RUNTIMES[runtime];
    const start = performance.now();
    try {
      report.add(heading, await WORK[work](settingFor(interpreter)));
      console.error(`${work} on ${runtime} took ${Math.round((performance.now() - start) / 1000)} s`);
    } catch (error) {
      // The rest of a long run is still worth having.
      console.error(`${work} on ${runtime} failed: ${(error as Error).message}`);
      process.exitCode = 1;
    }
  }
}
console.log(`${describeMachine()}\n\n${report.toMarkdown()}`);
