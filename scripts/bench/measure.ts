import { closeSync, openSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export interface Sample {
  seconds: number;
  cpuSeconds: number;
  /** Only of a program that was weighed. */
  peakBytes?: number;
  stdout: string;
}

/** Runs a program to its end. With `outputFile`, stdout goes there. One that is to fail does so in silence. */
export async function measure(command: string[], outputFile?: string, exitCode = 0): Promise<Sample> {
  const descriptor = outputFile === undefined ? undefined : openSync(outputFile, "w");
  const start = performance.now();
  const stderr = exitCode === 0 ? "inherit" : "ignore";
  const child = Bun.spawn(command, { stdin: "ignore", stdout: descriptor ?? "pipe", stderr });
  const code = await child.exited;
  const seconds = (performance.now() - start) / 1000;
  if (descriptor !== undefined) closeSync(descriptor);
  const usage = child.resourceUsage();
  if (code !== exitCode || !usage) throw new Error(`${command.join(" ")} exited with ${code}`);
  const stdout = descriptor === undefined ? await new Response(child.stdout as ReadableStream).text() : "";
  return { seconds, cpuSeconds: Number(usage.cpuTime.total) / 1e6, stdout };
}

/** As `measure`, with the peak memory too. It starts one more process, which a very short run would show. */
export async function weigh(command: string[], outputFile?: string, exitCode = 0): Promise<Sample> {
  const report = join(tmpdir(), `rpc-bench-peak-${process.pid}`);
  const sample = await measure(["test/peers/.bin/peak", report, ...command], outputFile, exitCode);
  const peakBytes = Number(readFileSync(report, "utf8")) * 1024;
  rmSync(report);
  return { ...sample, peakBytes };
}

/** The most memory that a running process has had; NaN once it has ended. */
export function peakBytesOf(pid: number): number {
  try {
    return Number(/^VmHWM:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) * 1024;
  } catch {
    return Number.NaN;
  }
}

interface RunningServer extends Disposable {
  address: string;
  peakBytes(): number;
}

/** Starts a server that prints its address first. */
export async function startServer(command: string[]): Promise<RunningServer> {
  const child = Bun.spawn(command, { stdin: "pipe", stdout: "pipe", stderr: "inherit" });
  const { value } = await child.stdout.getReader().read();
  return {
    address: new TextDecoder().decode(value).trim(),
    peakBytes: () => peakBytesOf(child.pid),
    [Symbol.dispose]: () => child.kill(),
  };
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export type Run = () => Promise<Sample>;
export type Figure = (sample: Sample) => number;

export const rate: Figure = ({ stdout }) => JSON.parse(stdout).callsPerSecond;
export const wallTime: Figure = ({ seconds }) => seconds;
export const cpuTime: Figure = ({ cpuSeconds }) => cpuSeconds;
export const memory: Figure = ({ peakBytes }) => peakBytes ?? Number.NaN;

/** Runs each in turn, a different one first in each round, and gives the samples of each. */
export async function inTurns(rounds: number, runs: Run[]): Promise<Sample[][]> {
  const samples = runs.map((): Sample[] => []);
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < runs.length; turn++) {
      const index = (round + turn) % runs.length;
      samples[index].push(await runs[index]());
    }
  }
  return samples;
}

/** The median over the rounds of a figure's ratio. */
export function ratio(figure: Figure, samples: Sample[], baseline: Sample[]): number {
  return median(samples.map((sample, round) => figure(sample) / figure(baseline[round])));
}
