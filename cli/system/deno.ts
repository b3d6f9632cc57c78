/** The parts of Deno's own API that the command uses. */
interface DenoRuntime {
  permissions: { querySync(query: { name: "env" | "ffi"; variable?: string }): { state: string } };
  stdin: StandardStream;
  stdout: StandardStream & DenoWriter;
  stderr: StandardStream & DenoWriter;
  openSync(path: string, options: { write: true }): DenoWriter;
  dlopen<Symbols>(path: string, symbols: object): { symbols: Symbols };
}

export interface DenoWriter {
  write(bytes: Uint8Array): Promise<number>;
  writeSync(bytes: Uint8Array): number;
}

interface StandardStream {
  isTerminal(): boolean;
}

/** Undefined on other runtimes. */
export const deno = (globalThis as { Deno?: DenoRuntime }).Deno;

/** Whether this variable may be read; with no name, whether all may. */
function mayReadVariable(variable?: string): boolean {
  return !deno || deno.permissions.querySync({ name: "env", variable }).state === "granted";
}

/** Deno throws at, or asks about, each variable that it was not told to allow. From here on those count as unset. */
export function hideForbiddenVariables(): void {
  if (mayReadVariable()) return;
  const real = process.env;
  const setByUs: NodeJS.ProcessEnv = {};
  process.env = new Proxy(setByUs, {
    get: (_, name: string) => setByUs[name] ?? (mayReadVariable(String(name)) ? real[name] : undefined),
  });
}
