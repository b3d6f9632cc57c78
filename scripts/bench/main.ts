// Runs us and Go side by side and prints median ratios: npm run bench -- [executable|deno|node]... [WORK]...
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { measureSamples } from "./growth.ts";
import { alternate, measure, type Sample, startServer } from "./measure.ts";
import { measureThroughProxy } from "./proxy.ts";

process.chdir(join(import.meta.dir, "../.."));
execFileSync("go", ["build", "-o", ".bin/", "./baseline", "./netrpc"], {
  cwd: "test/peers",
  stdio: "inherit",
});
for (const script of ["scripts/build.ts", "scripts/compile.ts"])
  execFileSync("bun", [script], { stdio: "inherit" });

// Deno's own binary: the one that npm puts on the path is a Node script that starts it.
const deno = execFileSync("deno", ["eval", "console.log(Deno.execPath())"], { encoding: "utf8" }).trim();
const RUNTIMES: Record<string, string[]> = {
  executable: ["dist/rpc"],
  deno: [deno, "run", "-A", "dist/rpc.js"],
  node: ["node", "dist/rpc.js"],
};
const MULTIPLY = ["Arith.Multiply", '{"A":7,"B":8}'];
const ROWS = 200_000;

const scratch = mkdtempSync(join(tmpdir(), "rpc-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));
const [ourFile, goFile] = [join(scratch, "ours"), join(scratch, "go")];
using go = await startServer(["test/peers/.bin/netrpc"]);

const baseline = (address: string, ...words: (string | number)[]) => [
  "test/peers/.bin/baseline",
  address,
  ...words.map(String),
];
const rate = ({ stdout }: Sample): number => JSON.parse(stdout).callsPerSecond;
const time = ({ seconds }: Sample) => seconds;
const memory = ({ peakBytes }: Sample) => peakBytes;
const rows =
  (rpc: string[], count: number, address = go.address) =>
  () =>
    measure([...rpc, "call", address, "Test.Rows", `N=${count}`, "--max-message-size", "256MiB"], ourFile);
const load = (rpc: string[], calls: number, inFlight: number) => () =>
  measure([...rpc, "bench", go.address, ...MULTIPLY, "-n", `${calls}`, "-c", `${inFlight}`, "--json"]);

function expectSameOutput(): void {
  if (!readFileSync(ourFile).equals(readFileSync(goFile))) throw new Error("our output differs from Go's");
}

const WORK: Record<string, (rpc: string[]) => Promise<Record<string, number>>> = {
  async pipelined(rpc) {
    const ratio = await alternate(5, load(rpc, 300_000, 128), () =>
      measure(baseline(go.address, "load", 300_000, 128)),
    );
    return {
      "128 in flight: calls a second": ratio(rate),
      "128 in flight: CPU": ratio(({ cpuSeconds }) => cpuSeconds),
    };
  },
  async serial(rpc) {
    const ratio = await alternate(7, load(rpc, 30_000, 1), () =>
      measure(baseline(go.address, "load", 30_000, 1)),
    );
    return { "one at a time: time": 1 / ratio(rate) };
  },
  async process(rpc) {
    const ratioWith = async (...flags: string[]) => {
      const ours = () => measure([...rpc, "call", go.address, ...MULTIPLY, ...flags], ourFile);
      const ratio = await alternate(101, ours, () => measure(baseline(go.address, "once"), goFile));
      expectSameOutput();
      return ratio(time);
    };
    return {
      "one whole process: time": await ratioWith(),
      "one whole process with a flag: time": await ratioWith("--timeout", "5s"),
    };
  },
  async rows(rpc) {
    const ratio = await alternate(11, rows(rpc, ROWS), () =>
      measure(baseline(go.address, "rows", ROWS), goFile),
    );
    expectSameOutput();
    return { "200,000 structs as JSON: time": ratio(time) };
  },
  async server(rpc) {
    using ours = await startServer([...rpc, "serve", "--quiet", "--listen", ":0"]);
    const against = (address: string) => () => measure(baseline(address, "load", 200_000, 128));
    return {
      "our server: calls a second": (await alternate(5, against(ours.address), against(go.address)))(rate),
    };
  },
  async proxy(rpc) {
    const direct = () => measure(baseline(go.address, "load", 300_000, 128));
    const through = (calls: number) => () =>
      measureThroughProxy(rpc, go.address, calls, scratch, (address) =>
        baseline(address, "load", calls, 128),
      );
    return {
      "Go through the proxy, recording: calls a second": (await alternate(5, through(300_000), direct))(rate),
      "the proxy, 1,000,000 calls over 250,000: memory": (await alternate(1, through(1e6), through(250_000)))(
        memory,
      ),
    };
  },
  // From here on the baseline is our own smaller run.
  async growth(rpc) {
    const larger = await alternate(3, rows(rpc, ROWS * 10), rows(rpc, ROWS));
    using dribbling = await startServer(["test/peers/.bin/netrpc", "-chunk", "512"]);
    const chunked = await alternate(
      3,
      rows(rpc, ROWS * 10, dribbling.address),
      rows(rpc, ROWS, dribbling.address),
    );
    return {
      "10x the reply: time": larger(time),
      "10x the reply: memory": larger(memory),
      "10x the reply, in 512-byte chunks: time": chunked(time),
      "10x the reply, in 512-byte chunks: memory": chunked(memory),
      ...(await measureSamples(rpc, go.address, scratch)),
    };
  },
  async endurance(rpc) {
    const batch = (lines: number) => {
      const file = join(scratch, `${lines}`);
      writeFileSync(file, `{"method":"${MULTIPLY[0]}","args":${MULTIPLY[1]}}\n`.repeat(lines));
      return () => measure([...rpc, "batch", go.address, file, "-c", "128"], ourFile);
    };
    return {
      "1,000,000 calls over 250,000: memory": (
        await alternate(1, load(rpc, 1e6, 128), load(rpc, 250_000, 128))
      )(memory),
      "1,000,000 batch lines over 250,000: memory": (await alternate(1, batch(1e6), batch(250_000)))(memory),
    };
  },
};

function chosen(names: string[]): string[] {
  const given = names.filter((name) => process.argv.includes(name));
  return given.length > 0 ? given : names;
}

const runtimes = chosen(Object.keys(RUNTIMES));
console.log(
  `${cpus().length} cores of ${cpus()[0].model}\n\n| Ratio | ${runtimes.join(" | ")} |\n|---|${"---|".repeat(runtimes.length)}`,
);
for (const work of chosen(Object.keys(WORK))) {
  const results: Record<string, number>[] = [];
  for (const runtime of runtimes) results.push(await WORK[work](RUNTIMES[runtime]));
  for (const label of Object.keys(results[0]))
    console.log(`| ${label} | ${results.map((result) => result[label].toFixed(2)).join(" | ")} |`);
}
