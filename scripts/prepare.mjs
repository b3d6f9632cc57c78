// Builds the package when it is packed, or installed from a git URL.
import { cpSync, existsSync, mkdirSync, mkdtempSync, realpathSync, rmSync, unlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { allPackages, areInstalled, NPM_INSTALL, runAside } from "./dependencies.mjs";

const BUILT_FROM = ["bin", "cli", "lib", "scripts", "package.json", "package-lock.json", "tsconfig.json"];

/** Neither `bun add` nor `npm install -g` installs the tools. They are large, so they must not stay in the package. */
function buildInCopy() {
  const copy = mkdtempSync(join(tmpdir(), "rpc-build-"));
  try {
    for (const name of BUILT_FROM) cpSync(name, join(copy, name), { recursive: true });
    // The installer runs this script again in the copy, where it finds the tools.
    const isUnderBun = process.env.npm_config_user_agent?.startsWith("bun/");
    runAside(isUnderBun ? "bun install" : NPM_INSTALL, { cwd: copy });
    cpSync(join(copy, "dist"), "dist", { recursive: true });
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
}

/**
 * To prepare a git package, npm runs `npm install` in a temporary clone. Under `npm install -g` that one is global too,
 * and puts a link to the clone where the package is about to be unpacked. The clone is then deleted, and the command
 * with it. So the link is made the empty folder that it was.
 */
function undoLinkToClone() {
  const { _PACOTE_NO_PREPARE_: isInClone, npm_config_global_prefix: prefix } = process.env;
  if (!isInClone || !prefix) return;
  const installed = join(prefix, process.platform === "win32" ? "" : "lib", "node_modules/netrpc-cli");
  if (!existsSync(installed) || realpathSync(installed) !== realpathSync(".")) return;
  unlinkSync(installed);
  mkdirSync(installed);
}

undoLinkToClone();
if (areInstalled(allPackages())) runAside("bun scripts/build.ts");
else buildInCopy();
