import { type SpawnOptions, spawn } from "node:child_process";
import { existsSync, statSync } from "node:fs";
import { resolve } from "node:path";
import type { Readable } from "node:stream";
import { inputError, messageOf, RpcError } from "../base/error.ts";
import { within } from "../base/timers.ts";
import { ProcessTree } from "../transport/process-tree.ts";
import { type Handshake, NO_COOKIE, parseHandshake, VARIABLES } from "./handshake.ts";
import { LineSplitter } from "./line-splitter.ts";
import type { PluginEnv, PluginOptions } from "./options.ts";
import { createSocketFolder, type SocketFolder } from "./socket-folder.ts";
import { startWatchdog } from "./watchdog.ts";

/** How long output is awaited after the exit. A descendant may keep the pipes open. */
const LAST_OUTPUT_MS = 500;
/** go-plugin logs these whenever a plugin starts or quits. */
const ROUTINE_LOGS = [
  /^\{"@level":"debug","@message":"(plugin address|configuring server automatic mTLS)"/,
  /\[DEBUG\] plugin: plugin server: accept .* use of closed network connection$/,
];
const GO_CRASH = /^(panic|fatal error): /;
/** go-plugin ends its socket's name with a random 32-bit number. */
const LONGEST_SOCKET_NAME = "plugin4294967295";
/** Go's own defaults. A plugin listens on TCP only on Windows. */
const PORT_RANGE = { [VARIABLES.minPort]: "10000", [VARIABLES.maxPort]: "25000" };

export interface LaunchOptions extends PluginOptions {
  /** In PEM form, for AutoMTLS. */
  hostCertificate: string | undefined;
  onTrace: ((message: string) => void) | undefined;
}

function variablesFor({ env, cookie, versions, hostCertificate }: LaunchOptions, folder: string): PluginEnv {
  const variables: PluginEnv = {
    ...PORT_RANGE,
    ...env,
    ...cookie,
    [VARIABLES.versions]: versions?.join(","),
    [VARIABLES.socketFolder]: folder,
    [VARIABLES.hostCertificate]: hostCertificate,
  };
  return Object.fromEntries(Object.entries(variables).filter(([, value]) => value !== undefined));
}

function cannotRun(program: string, error: unknown): RpcError {
  const { code } = error as { code?: string };
  const stage = `cannot launch ${program}`;
  if (code === "ENOENT")
    return inputError(
      `${stage}: no such file`,
      "write plugin://./name or plugin:///full/path; arguments go in --plugin-arg",
    );
  if (code === "EACCES" && existsSync(program) && statSync(program).isDirectory())
    return inputError(`${stage}: it is a folder`, "build the plugin with go build, and name the executable");
  if (code === "EACCES")
    return inputError(`${stage}: it is not an executable file`, "build it, or use chmod +x");
  return inputError(`${stage}: ${messageOf(error)}`);
}

/** A launched plugin: its handshake, its output and its end. */
export class PluginProcess {
  /** Resolves, after its last output, to an error that says how it ended. */
  readonly exited: Promise<RpcError>;
  readonly #program: string;
  readonly #options: LaunchOptions;
  readonly #folder: SocketFolder;
  readonly #tree: ProcessTree;
  readonly #watchdog: ProcessTree | undefined;
  readonly #firstLine: Promise<string>;
  #hasSpoken = false;
  #refusedCookie = false;
  #crash: string | undefined;
  #ended: Promise<void> | undefined;

  constructor(program: string, options: LaunchOptions) {
    this.#program = program;
    this.#options = options;
    this.#folder = createSocketFolder(LONGEST_SOCKET_NAME);
    this.#tree = this.#spawn();
    const { pid, stdout, stderr } = this.#tree.child;
    this.#watchdog = pid === undefined ? undefined : startWatchdog(pid, this.#folder.path);
    this.#firstLine = new Promise((resolve) => {
      readLines(stdout, (line) => {
        if (this.#hasSpoken) options.onOutput?.(line, "stdout");
        else resolve(line);
        this.#hasSpoken = true;
      });
    });
    readLines(stderr, (line) => this.#onStderr(line));
    this.exited = this.#awaitExit();
    void this.exited.then(() => this.end());
  }

  get pid(): number | undefined {
    return this.#tree.child.pid;
  }

  async handshake(): Promise<Handshake> {
    const first = await Promise.race([this.#firstLine, this.exited]);
    if (typeof first === "string") return parseHandshake(first, this.#program);
    if (this.#refusedCookie) throw this.#cookieError();
    if (first.code === "input") throw first;
    throw new RpcError("connection", `there was no handshake: ${first.message}`, {
      hint: "check that it is a go-plugin plugin, and see its output",
    });
  }

  /** Gives the plugin and its descendants `patience` milliseconds to exit, and then kills them. */
  end(patience = 0): Promise<void> {
    this.#ended ??= this.#tree.end(patience).then(async () => {
      await Promise.all([within(LAST_OUTPUT_MS, this.exited), this.#watchdog?.end(), this.#folder.remove()]);
      const { stdout, stderr } = this.#tree.child;
      for (const pipe of [stdout, stderr, this.#watchdog?.child.stdin]) pipe?.destroy();
    });
    return this.#ended;
  }

  #spawn(): ProcessTree {
    const env = variablesFor(this.#options, this.#folder.path);
    const detached = process.platform !== "win32";
    const options: SpawnOptions = { env, detached, stdio: ["ignore", "pipe", "pipe"] };
    try {
      return new ProcessTree(() => spawn(resolve(this.#program), this.#options.args ?? [], options));
    } catch (error) {
      void this.#folder.remove();
      throw cannotRun(this.#program, error);
    }
  }

  #onStderr(line: string): void {
    this.#refusedCookie ||= !this.#hasSpoken && line.includes(NO_COOKIE);
    if (GO_CRASH.test(line)) this.#crash = line;
    if (ROUTINE_LOGS.some((pattern) => pattern.test(line))) this.#options.onTrace?.(line);
    // go-plugin's complaint about the cookie says not to run a plugin by hand, which would mislead here.
    else if (!this.#refusedCookie) this.#options.onOutput?.(line, "stderr");
  }

  #awaitExit(): Promise<RpcError> {
    const { child } = this.#tree;
    const outputEnded = new Promise((resolve) => child.once("close", resolve));
    return new Promise((resolve) => {
      child.on("error", (error) => resolve(cannotRun(this.#program, error)));
      child.once("exit", async (code, signal) => {
        await within(LAST_OUTPUT_MS, outputEnded);
        const fate = signal ? `was ended by ${signal}` : `exited with code ${code}`;
        const reason = this.#crash ? `: ${this.#crash}` : "";
        resolve(new RpcError("connection", `the plugin ${this.#program} ${fate}${reason}`));
      });
    });
  }

  #cookieError(): RpcError {
    const [key] = Object.keys(this.#options.cookie ?? {});
    const problem = key === undefined ? "needs its application's magic cookie" : `refused the cookie ${key}`;
    return inputError(
      `the plugin ${this.#program} ${problem}`,
      "give --cookie KEY=VALUE, with the MagicCookieKey and MagicCookieValue of its HandshakeConfig",
    );
  }
}

function readLines(pipe: Readable | null, onLine: (line: string) => void): void {
  const lines = new LineSplitter(onLine);
  pipe?.on("data", (chunk: Uint8Array) => lines.push(chunk));
  pipe?.on("end", () => lines.flush());
  pipe?.on("error", () => lines.flush());
}
