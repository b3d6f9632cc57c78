import { existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { arch, homedir, platform } from "node:os";
import { delimiter, dirname, join } from "node:path";
import type { Platform } from "./build-constraints.ts";

export type GoEnv = Record<string, string | undefined>;

/** Where Go keeps the packages that a module imports, and what it builds for. */
export interface GoEnvironment extends Platform {
  root: string | undefined;
  moduleCache: string;
  /** `off`, the path of a `go.work` file, or undefined to look for one. */
  workspace: string | undefined;
}

const USUAL_ROOTS = [
  "/usr/local/go",
  "/usr/lib/go",
  "/usr/lib/golang",
  "/snap/go/current",
  "/opt/homebrew/opt/go/libexec",
  "/usr/local/opt/go/libexec",
  "C:\\Program Files\\Go",
];
const GO_NAMES: GoEnv = { win32: "windows", sunos: "solaris", x64: "amd64", ia32: "386" };

/** What `go env -w` has stored. */
function storedSettings(variables: GoEnv, home: string): GoEnv {
  const folders = [
    variables.XDG_CONFIG_HOME,
    variables.AppData,
    join(home, ".config"),
    join(home, "Library/Application Support"),
  ];
  const paths = variables.GOENV
    ? [variables.GOENV]
    : folders.flatMap((folder) => (folder ? join(folder, "go/env") : []));
  const path = paths.find(existsSync);
  const lines = path ? [...readFileSync(path, "utf8").matchAll(/^(\w+)=(.*?)\r?$/gm)] : [];
  return Object.fromEntries(lines.map(([, name, value]) => [name, value]));
}

/** The folders whose names start with `prefix`, the newest version first. */
function versionsIn(folder: string, prefix: string): string[] {
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => name.startsWith(prefix)) : [];
  return names.sort((a, b) => b.localeCompare(a, "en", { numeric: true })).map((name) => join(folder, name));
}

/** The `go` command is only looked for, never run. */
function rootsOnPath(searchPath = ""): string[] {
  const folders = searchPath.split(delimiter).filter(Boolean);
  const commands = folders.flatMap((folder) => [join(folder, "go"), join(folder, "go.exe")]);
  return commands.filter(existsSync).map((command) => dirname(dirname(realpathSync(command))));
}

function buildTags(flags = "", cgo = "1"): string[] {
  const stated = /(?:^|\s)--?tags=(\S*)/.exec(flags)?.[1].split(",") ?? [];
  return cgo === "0" ? stated : ["cgo", ...stated];
}

export function goEnvironment(variables: GoEnv): GoEnvironment {
  const home = variables.HOME || homedir();
  const stored = storedSettings(variables, home);
  const setting = (name: string) => variables[name] || stored[name] || undefined;
  const [goPath] = (setting("GOPATH") ?? join(home, "go")).split(delimiter);
  const moduleCache = setting("GOMODCACHE") ?? join(goPath, "pkg/mod");
  const roots = [
    setting("GOROOT"),
    ...rootsOnPath(variables.PATH),
    ...USUAL_ROOTS,
    ...versionsIn(join(home, "sdk"), "go1"),
    ...versionsIn(join(moduleCache, "golang.org"), "toolchain@"),
  ];
  return {
    root: roots.find((root) => root && existsSync(join(root, "src/runtime"))),
    moduleCache,
    tags: buildTags(setting("GOFLAGS"), setting("CGO_ENABLED")),
    workspace: setting("GOWORK"),
    os: setting("GOOS") ?? GO_NAMES[platform()] ?? platform(),
    arch: setting("GOARCH") ?? GO_NAMES[arch()] ?? arch(),
  };
}
