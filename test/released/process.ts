import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

export const HERE = fileURLToPath(new URL(".", import.meta.url));
export const ROOT = join(HERE, "../..");

/** Neither the user's settings nor those that npm gives a script may reach what is compared. */
const ENV = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(RPC_|NO_COLOR|FORCE_COLOR|TMUX|npm_(package|lifecycle|config_local))/.test(name),
  ),
);

const groups = new Set<number>();

function killGroup(id) {
  groups.delete(id);
  try {
    process.kill(-id, "SIGKILL");
  } catch {
    // It has ended by itself.
  }
}

export function killAllGroups() {
  for (const id of groups) killGroup(id);
}

/** Starts a program in a process group of its own, so that what it starts ends with it. */
export function start([program, ...args], { cwd, env, limitSeconds = 120 } = {}) {
  const child = spawn(program, args, { cwd, env: { ...ENV, ...env }, detached: true });
  groups.add(child.pid);
  const kill = () => killGroup(child.pid);
  const timer = setTimeout(kill, limitSeconds * 1000);
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"])
    child[name].setEncoding("utf8").on("data", (text) => (output[name] += text));
  child.stdin.on("error", () => {});
  child.on("exit", kill);
  const result = once(child, "close")
    .then(([code]) => ({ code, ...output }))
    .finally(() => clearTimeout(timer));
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  async function nextLine() {
    const { value, done } = await lines.next();
    if (done) throw new Error(`${program} ended early: ${(await result).stderr}`);
    return value;
  }
  async function stop() {
    kill();
    await result;
  }
  return { stdin: child.stdin, result, nextLine, stop, [Symbol.asyncDispose]: stop };
}

export function run(command, options) {
  const running = start(command, options);
  running.stdin.end();
  return running.result;
}

/** Gives what a command printed, and fails if the command does. */
export async function outputOf(command, options) {
  const { code, stdout, stderr } = await run(command, options);
  if (code !== 0) throw new Error(`${command.join(" ")} exited with ${code}\n${stdout}${stderr}`);
  return stdout;
}

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** A user's project, with one build of the package installed and its command on the path. */
export function projectWith(build) {
  const path = mkdtempSync(join(tmpdir(), "rpc-released-"));
  const file = (name) => join(path, name);
  const writeScript = (name, text) => {
    writeFileSync(file(name), `#!/bin/bash\n${text}\n`);
    chmodSync(file(name), 0o755);
  };
  mkdirSync(file("node_modules/.bin"), { recursive: true });
  symlinkSync(build.folder, file("node_modules/netrpc-cli"));
  writeScript("node_modules/.bin/rpc", `exec node '${build.command}' "$@"`);
  writeFileSync(file("package.json"), '{"type":"module"}');
  const env = {
    PATH: `${file("node_modules/.bin")}:${process.env.PATH}`,
    XDG_STATE_HOME: file("state"),
    XDG_CONFIG_HOME: file("config"),
  };
  const dispose = () => rmSync(path, { recursive: true, force: true });
  return { path, file, writeScript, options: { cwd: path, env }, [Symbol.dispose]: dispose };
}
