import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { ROOT, run, tempDir } from "./process.ts";

/** npm's own settings, but not those that describe the package whose script is running. */
const env = Object.fromEntries(
  Object.keys(process.env)
    .filter((name) => /^npm_(package|lifecycle|config_local|config_user_agent)/.test(name))
    .map((name) => [name, undefined]),
);

export const runIn = (cwd, ...command) => run(command, { cwd, env });

/** Runs a command that must succeed, and gives what it printed. */
export async function output(cwd, ...command) {
  const { code, stdout, stderr } = await runIn(cwd, ...command);
  assert.equal(code, 0, `${command.join(" ")}\n${stdout}${stderr}`);
  return stdout.trim();
}

/** Copies the working tree's own files, other than the tests. */
export async function copySources(folder) {
  const listing = ["ls-files", "--cached", "--others", "--exclude-standard", "--", ".", ":!test"];
  for (const name of (await output(ROOT, "git", ...listing)).split("\n"))
    cpSync(join(ROOT, name), folder.file(name));
}

/** The sources as a repository of their own, in which nothing is installed. */
export async function freshClone() {
  const clone = tempDir();
  await copySources(clone);
  const settings = ["user.name=test", "user.email=test@example.invalid", "commit.gpgsign=false"];
  const git = ["git", ...settings.flatMap((setting) => ["-c", setting])];
  await output(clone.path, ...git, "init", "-q");
  await output(clone.path, ...git, "add", ".");
  await output(clone.path, ...git, "commit", "-qm", "test");
  return { ...clone, url: `git+file://${clone.path}` };
}
