// Writes dist/rpc, an executable that needs nothing installed.
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startServer } from "./bench/measure.ts";
import { SHARED_OPTIONS } from "./build/options.ts";

process.chdir(join(import.meta.dir, ".."));

const TYPICAL_ARGUMENTS = [['{"A":7,"B":8}'], ["A=7", "B=8", "--timeout", "5s"]];

function compile(outfile: string, bytecodeOrder?: string[]): Promise<unknown> {
  return Bun.build({
    ...SHARED_OPTIONS,
    compile: {
      outfile,
      // A folder's .env or bunfig.toml must not steer a command that happens to run there.
      autoloadDotenv: false,
      autoloadBunfig: false,
      // For the imports of a module that is served.
      autoloadPackageJson: true,
      // cli/main.ts lifts this once a command has run for a moment.
      jitPolicy: 250,
      bytecodeOrder,
    },
    bytecode: true,
    minify: { syntax: true, whitespace: true },
  });
}

const scratch = mkdtempSync(join(tmpdir(), "rpc-compile-"));
try {
  // Twice: calls made with the first build show which code to keep together, so that a call touches fewer pages.
  const [draft, final] = ["draft", "rpc"].map((name) => join(scratch, name));
  await compile(draft);
  using server = await startServer([draft, "serve", "--quiet", "--listen", "127.0.0.1:0"]);
  const profiles = TYPICAL_ARGUMENTS.map((words, index) => {
    const profile = join(scratch, `order-${index}`);
    execFileSync(draft, ["call", server.address, "Arith.Multiply", ...words], {
      stdio: "ignore",
      env: { BUN_BYTECODE_ORDER_OUT: profile },
    });
    return profile;
  });
  await compile(final, profiles);
  // Copied, as an install would: on Linux the file that Bun has just patched starts 5% slower than a copy of it.
  mkdirSync("dist", { recursive: true });
  rmSync("dist/rpc", { force: true });
  copyFileSync(final, "dist/rpc");
} finally {
  rmSync(scratch, { recursive: true });
}
