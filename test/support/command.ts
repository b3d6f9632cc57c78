import assert from "node:assert/strict";
import { chmodSync } from "node:fs";
import { join } from "node:path";
import { bundle } from "./builds.ts";
import { ROOT, RUNTIME, run, start, tempDir } from "./process.ts";

const FORMS = {
  bundle: () => [...RUNTIME, join(bundle(), "rpc.js")],
  source: () => [...RUNTIME, join(ROOT, "cli/main.ts")],
  node: () => ["node", join(bundle(), "rpc.js")],
  compiled: () => [join(ROOT, "dist/rpc")],
};

export const FORM = process.env.TEST_COMMAND || "bundle";

/** The command under test. */
export const RPC = FORMS[FORM]();

/** What a module that the command serves imports. */
export const libraryPath = () => (FORM === "source" ? join(ROOT, "lib/mod.ts") : join(bundle(), "mod.js"));

const split = (words) => words.flatMap((word) => (typeof word === "string" ? [word] : []));
const optionsIn = (words) => words.find((word) => typeof word !== "string");

/** Runs `rpc WORD...`; an object among the words is `{ env, cwd, input }`. */
export const rpc = (...words) => run([...RPC, ...split(words)], optionsIn(words));
export const startRpc = (...words) => start([...RPC, ...split(words)], optionsIn(words));

/** Expects success, and returns stdout without its last line feed. */
export async function succeeds(...words) {
  const { code, stdout, stderr } = await rpc(...words);
  assert.equal(code, 0, stderr);
  return stdout.replace(/\n$/, "");
}

/** Expects an exit code, a message, no output and no stack trace. */
export async function fails(expectedCode, message, ...words) {
  const { code, stdout, stderr } = await rpc(...words);
  assert.match(stderr, message);
  assert.deepEqual({ code, stdout }, { code: expectedCode, stdout: "" }, stderr);
  assert.doesNotMatch(stderr, /\n\s+at .*:\d+/);
}

export const quote = (word) => `'${word.replaceAll("'", "'\\''")}'`;

/** A folder to work in, and an environment in which a shell finds `rpc`. */
export function shellWithRpc(files = {}) {
  const dir = tempDir({ ...files, rpc: `#!/bin/sh\nexec ${RPC.map(quote).join(" ")} "$@"\n` });
  chmodSync(dir.file("rpc"), 0o755);
  const env = { PATH: `${dir.path}:${process.env.PATH}` };
  return { ...dir, env, run: (script, shell = "bash") => run([shell, "-c", script], { cwd: dir.path, env }) };
}
