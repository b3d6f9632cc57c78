// Runs on Node, Bun and Deno before anything is installed, so it imports only built-in modules.
import { execSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));

/** Those of the source itself, without the tools. */
export function sourcePackages() {
  const specifiers = Object.values(readJson("deno.json").imports);
  return specifiers.map((specifier) => specifier.slice("npm:".length, specifier.lastIndexOf("@")));
}

export const allPackages = () => Object.keys(readJson("package.json").devDependencies);

export function areInstalled(names) {
  return names.every((name) => existsSync(`node_modules/${name}/package.json`));
}

/** Whether the lockfile names other versions than npm has installed. Other installers leave no such list. */
export function areOutOfDate() {
  if (!existsSync("node_modules/.package-lock.json")) return false;
  const installed = readJson("node_modules/.package-lock.json").packages;
  const wanted = Object.entries(readJson("package-lock.json").packages);
  return wanted.some(
    ([path, { version, optional }]) => path && !optional && installed[path]?.version !== version,
  );
}

/** Runs a command with its output on stderr: stdout is left to the command that follows. */
export function runAside(command, options) {
  execSync(command, { stdio: ["ignore", 2, 2], ...options });
}

// `npm install -g` and `npm pack --dry-run` hand their settings down to their scripts, so these are overruled.
export const NPM_INSTALL =
  "npm ci --include=dev --global=false --location=project --dry-run=false --no-audit --no-fund --loglevel=error";
