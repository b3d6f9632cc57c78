// Builds what a test runs, when it is missing or older than its source. Each build is made under another name and
// then renamed, so that test files which run side by side need no lock and never see half of one.
import { execFileSync } from "node:child_process";
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { ROOT, tool } from "./process.ts";

export const PEERS = join(ROOT, "test/peers");
const BUNDLES = join(ROOT, "test/.bundles");
const BUNDLE_SCRIPT = fileURLToPath(import.meta.resolve("../../scripts/test/bundle.ts"));
const COMMAND_SOURCES = [
  "bin",
  "cli",
  "lib",
  "scripts/build",
  "scripts/test/bundle.ts",
  "package.json",
  "package-lock.json",
  "tsconfig.json",
];
/** A test that began before the source changed may still be using an older bundle. */
const KEEP_BUNDLES_MS = 3_600_000;

// A plain `bun test` gives each test five seconds, which a first build may outlast.
if (typeof Bun !== "undefined") (await import("bun:test")).setDefaultTimeout(0);

/** As in Go, a name that begins with a dot or an underscore is no source. */
const sourcesIn = (folder) =>
  readdirSync(folder)
    .filter((name) => !/^[._]/.test(name))
    .map((name) => join(folder, name));

/** The times of folders count too, since only they show that a file was deleted. */
function lastChangeOf(paths) {
  const times = paths.map((path) => {
    const stats = statSync(path);
    return stats.isDirectory() ? Math.max(stats.ctimeMs, lastChangeOf(sourcesIn(path))) : stats.ctimeMs;
  });
  return Math.max(0, ...times);
}

const isNewerThan = (path, time) => existsSync(path) && statSync(path).mtimeMs > time;

let lastChangeOfPeers = null;

/** The path of a Go program in `.bin`, built from a folder of `test/peers`. */
export function goProgram(name, folder, flags = [], env = {}) {
  const path = join(PEERS, ".bin", name);
  lastChangeOfPeers ??= lastChangeOf(sourcesIn(PEERS));
  if (isNewerThan(path, lastChangeOfPeers)) return path;

  const startedAt = new Date();
  const draft = `${path}.${process.pid}`;
  mkdirSync(dirname(path), { recursive: true });
  try {
    // Go leaves the copy as it is if the change was to another peer.
    if (existsSync(path)) copyFileSync(path, draft);
    const command = ["build", "-buildvcs=false", ...flags, "-o", draft, `./${folder}`];
    execFileSync("go", command, { cwd: PEERS, env: { ...process.env, ...env }, stdio: "pipe" });
    utimesSync(draft, startedAt, startedAt);
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
  return path;
}

/** The path of a published Go program in `.bin`. It is built apart from the peers' module, with its own dependencies. */
export function publishedGoProgram(module, version) {
  const name = basename(module);
  const path = join(PEERS, ".bin", `${name}-${version}`);
  if (existsSync(path)) return path;

  const draft = `${path}.${process.pid}`;
  try {
    const env = { ...process.env, GOBIN: draft };
    execFileSync("go", ["install", `${module}@${version}`], { env, stdio: "pipe" });
    renameSync(join(draft, name), path);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return path;
}

function removeOldBundles() {
  for (const path of sourcesIn(BUNDLES))
    if (!isNewerThan(path, Date.now() - KEEP_BUNDLES_MS)) rmSync(path, { recursive: true, force: true });
}

/** A folder like the package's `dist`, without the type declarations. Each state of the source has its own. */
export function bundle() {
  const lastChange = lastChangeOf(COMMAND_SOURCES.map((name) => join(ROOT, name)));
  const folder = join(BUNDLES, `${Math.floor(lastChange)}`);
  if (existsSync(folder)) return join(folder, "dist");

  const draft = `${folder}.${process.pid}`;
  mkdirSync(BUNDLES, { recursive: true });
  removeOldBundles();
  try {
    execFileSync(tool("bun"), [BUNDLE_SCRIPT, draft], { cwd: ROOT, stdio: "pipe" });
    renameSync(draft, folder);
  } catch (error) {
    const wasBuiltMeanwhile = existsSync(folder);
    if (!wasBuiltMeanwhile) throw error;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return join(folder, "dist");
}
