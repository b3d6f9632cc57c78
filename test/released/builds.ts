// Builds what is compared: each release, today's package, and the Go programs that both call.
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { HERE, outputOf, ROOT, run } from "./process.ts";

const CACHE = join(HERE, ".cache");
const PEERS = join(ROOT, "test/peers");
const PEER_NAMES = "netrpc jobqueue store orders shop realtypes goplugin lambda gobfile jsonrpc2".split(" ");

const runIn = (cwd, ...command) => outputOf(command, { cwd, limitSeconds: 1800 });

export const peerProgram = (name) => join(CACHE, "peers", name);
export const peerSource = (name) => join(PEERS, name);

function buildIn(name, folder) {
  const { bin, types } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  return { name, folder, command: join(folder, bin.rpc), types };
}

function emptyFolder(name) {
  const folder = join(CACHE, name);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  return folder;
}

/** A release is built with its own lockfile. It gets its name in the cache only once it is whole. */
export async function buildRelease(commit) {
  const folder = join(CACHE, commit);
  if (existsSync(folder)) return buildIn(commit, folder);
  if ((await run(["git", "cat-file", "-e", `${commit}^{commit}`], { cwd: ROOT })).code !== 0)
    throw new Error(`this clone lacks the release ${commit}; fetch it, as with git fetch --unshallow`);
  console.log(`Building ${commit}...`);
  const unfinished = emptyFolder(`${commit}.unfinished`);
  await runIn(ROOT, "git", "archive", "-o", join(unfinished, "source.tar"), commit, "--", ".", ":!test");
  await runIn(unfinished, "tar", "-xf", "source.tar");
  await runIn(unfinished, "npm", "ci", "--include=dev", "--prefer-offline", "--no-audit");
  await runIn(unfinished, "npm", "prune", "--omit=dev", "--ignore-scripts", "--offline", "--no-audit");
  renameSync(unfinished, folder);
  return buildIn(commit, folder);
}

/** The working tree, as it would be published. */
export async function buildToday() {
  const folder = emptyFolder("today");
  const packed = await runIn(ROOT, "npm", "pack", "--silent", "--pack-destination", folder);
  await runIn(folder, "tar", "-xzf", packed.trim().split("\n").at(-1), "--strip-components=1");
  return buildIn("today", folder);
}

export async function buildPeers() {
  const packages = PEER_NAMES.map((name) => `./${name}`);
  await runIn(PEERS, "go", "build", "-buildvcs=false", "-o", `${join(CACHE, "peers")}/`, ...packages);
}

export async function buildDelve() {
  return (await runIn(PEERS, "go", "tool", "-n", "dlv")).trim();
}
