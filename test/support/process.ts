import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, test } from "node:test";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** How to run a source file on the runtime that runs the tests. */
export const RUNTIME = typeof Deno === "undefined" ? [process.execPath] : [process.execPath, "run", "-A"];

export const tool = (name) => join(ROOT, "node_modules/.bin", name);

/** The user's own settings must not reach a test. */
export function cleanEnv(extra = {}) {
  const kept = Object.entries(process.env).filter(
    ([name]) => !/^(RPC_|NO_COLOR|FORCE_COLOR|TMUX)/.test(name),
  );
  return { ...Object.fromEntries(kept), ...extra };
}

/** Starts a program. `output` grows as it prints, and `result` resolves when it has ended. */
export function start([program, ...args], { env, cwd, input } = {}) {
  const child = spawn(program, args, { env: cleanEnv(env), cwd });
  const [out, err] = [[], []];
  child.stdout.on("data", (chunk) => out.push(chunk));
  child.stderr.on("data", (chunk) => err.push(chunk));
  child.stdin.on("error", () => {});
  if (input !== undefined) child.stdin.end(input);
  const output = () => ({
    bytes: Buffer.concat(out),
    stdout: Buffer.concat(out).toString(),
    stderr: Buffer.concat(err).toString(),
  });
  const result = once(child, "close").then(([code]) => ({ code, ...output() }));
  let ended = false;
  result.then(() => {
    ended = true;
  });
  const stop = async () => {
    if (!ended) child.kill("SIGKILL");
    await result;
  };
  const lines = async (count) => {
    const hasLines = () => output().stdout.split("\n").length > count;
    while (!hasLines() && !ended) await Promise.race([once(child.stdout, "data"), result]);
    if (!hasLines()) throw new Error(`${program} ended early: ${output().stderr}`);
    return output().stdout.split("\n").slice(0, count);
  };
  return { child, output, result, lines, stop, [Symbol.asyncDispose]: stop };
}

export function run(command, options = {}) {
  return start(command, { input: "", ...options }).result;
}

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Lets the event loop go round, so that all that needs no timer and no other process has happened. */
export async function turns(count = 10) {
  for (let turn = 0; turn < count; turn++) await new Promise((resolve) => setImmediate(resolve));
}

/** Polls until `holds` gives something truthy, and returns that. */
export async function until(holds, explain = () => String(holds)) {
  for (const deadline = Date.now() + 30_000; Date.now() < deadline; await sleep(5)) {
    const value = await holds();
    if (value) return value;
  }
  throw new Error(`gave up waiting for ${await explain()}`);
}

/**
 * For a test whose time limit must not run out before some step is reached, which a busy machine can delay.
 * `attempt` gets longer and longer limits, until it returns something truthy to say that the step was reached.
 */
export async function withEnoughTime(firstLimitMs, attempt) {
  for (let limitMs = firstLimitMs; limitMs <= 30_000; limitMs *= 3) {
    const result = await attempt(limitMs);
    if (result) return result;
  }
  throw new Error(`no time limit was long enough for ${attempt}`);
}

export function tempDir(files = {}) {
  const path = mkdtempSync(join(tmpdir(), "rpc-"));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(path, name), content);
  return {
    path,
    file: (name) => join(path, name),
    [Symbol.dispose]: () => rmSync(path, { recursive: true, force: true }),
  };
}

/** Starts a server in a folder of its own, and resolves once it has logged `readyText`. */
export async function startDaemon(commandIn, readyText) {
  const dir = tempDir();
  const running = start(commandIn(dir.path));
  const log = () => running.output().stdout + running.output().stderr;
  const stop = async () => {
    await running.stop();
    dir[Symbol.dispose]();
  };
  await until(() => readyText.test(log()) || running.child.exitCode !== null, log).catch(stop);
  assert.match(log(), readyText);
  return { pid: running.child.pid, log, stop, [Symbol.asyncDispose]: stop };
}

const installed = new Map();

/** A group of tests that need other programs. Without them it is skipped, loudly; in CI it fails. */
export function describeWith(programs, name, define) {
  for (const program of programs)
    if (!installed.has(program))
      installed.set(program, spawnSync("sh", ["-c", `command -v ${program}`]).status === 0);
  const missing = programs.filter((program) => !installed.get(program));
  if (missing.length === 0) return describe(name, define);
  const reason = `SKIPPED, because ${missing.join(" and ")} is not installed: ${name}`;
  if (process.env.TEST_NO_SKIPS) throw new Error(reason);
  console.error(reason);
  test(name, { skip: reason }, () => {});
}
