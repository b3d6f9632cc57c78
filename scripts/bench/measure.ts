import { closeSync, openSync } from "node:fs";

export interface Sample {
  seconds: number;
  cpuSeconds: number;
  peakBytes: number;
  stdout: string;
}

/** Runs a program to its end. With `outputFile`, stdout goes there. */
export async function measure(command: string[], outputFile?: string): Promise<Sample> {
  const descriptor = outputFile === undefined ? undefined : openSync(outputFile, "w");
  const start = performance.now();
  const child = Bun.spawn(command, { stdin: "ignore", stdout: descriptor ?? "pipe", stderr: "inherit" });
  const code = await child.exited;
  const seconds = (performance.now() - start) / 1000;
  if (descriptor !== undefined) closeSync(descriptor);
  const usage = child.resourceUsage();
  if (code !== 0 || !usage) throw new Error(`${command.join(" ")} exited with ${code}`);
  const stdout = descriptor === undefined ? await new Response(child.stdout as ReadableStream).text() : "";
  return { seconds, cpuSeconds: Number(usage.cpuTime.total) / 1e6, peakBytes: usage.maxRSS, stdout };
}

interface RunningServer extends Disposable {
  address: string;
  /** Ends it, and gives the most memory that it had. */
  peakBytes(): Promise<number>;
}

/** Starts a server that prints its address first. */
export async function startServer(command: string[]): Promise<RunningServer> {
  const child = Bun.spawn(command, { stdin: "pipe", stdout: "pipe", stderr: "inherit" });
  const { value } = await child.stdout.getReader().read();
  return {
    address: new TextDecoder().decode(value).trim(),
    async peakBytes() {
      child.kill();
      await child.exited;
      return child.resourceUsage()?.maxRSS ?? Number.NaN;
    },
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
export const memory: Figure = ({ peakBytes }) => peakBytes;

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
