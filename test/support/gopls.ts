// The real Go language server, and a small module for it to work on.
import { mkdirSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { publishedGoProgram } from "./builds.ts";
import { tempDir } from "./process.ts";

export const goplsPath = () => publishedGoProgram("golang.org/x/tools/gopls", "v0.23.0");

/** It imports nothing, so that gopls has no other package to load. */
const SOURCE = `package main

// Double returns twice n.
func Double(n int) int { return 2 * n }

func main() {
	unused := Double(21)
}
`;

/**
 * A module with one file, `uri`, whose content is `text`. `Double` is called at `position`, and `unused` gets a
 * diagnostic. `address` starts gopls with `env`, which keeps it off the network and out of the user's settings.
 */
export function goplsProject() {
  const dir = tempDir({ "go.mod": "module example.com/tiny\n\ngo 1.26\n", "main.go": SOURCE });
  const telemetry = dir.file(".config/go/telemetry");
  mkdirSync(telemetry, { recursive: true });
  writeFileSync(`${telemetry}/mode`, "off");
  const env = {
    XDG_CONFIG_HOME: dir.file(".config"),
    // This says that the process which reports telemetry is not to be started, wherever the system keeps its mode.
    GO_TELEMETRY_CHILD: "2",
    GOPLSCACHE: dir.file(".cache"),
    GOMODCACHE: dir.file(".modules"),
    GOPROXY: "off",
    GOSUMDB: "off",
    GOTOOLCHAIN: "local",
    GOWORK: "off",
  };
  const settings = Object.entries(env).map(([name, value]) => `${name}='${value}'`);
  return {
    ...dir,
    env,
    address: `lsp+stdio://env ${settings.join(" ")} '${goplsPath()}'`,
    rootUri: pathToFileURL(dir.path).href,
    uri: pathToFileURL(dir.file("main.go")).href,
    text: SOURCE,
    position: { line: 6, character: 12 },
  };
}
