import assert from "node:assert/strict";
import { test } from "node:test";
import { strippedBuild } from "../../../support/executables.ts";
import { describeWith, start } from "../../../support/process.ts";
import { freePort } from "../../../support/servers.ts";
import { openTerminal } from "../../../support/terminal.ts";

const HOST = `linux/${process.arch === "arm64" ? "arm64" : "amd64"}`;

async function startStripped(...flags) {
  const server = start([strippedBuild("unlisted", HOST), ...flags]);
  await server.lines(1);
  return server;
}

describeWith(["go", "tmux"], "the REPL at a stripped server, with no flags", () => {
  test("lists, completes and describes, and follows a restart", async () => {
    const port = `${await freePort()}`;
    await using first = await startStripped("-port", port);
    using terminal = openTerminal(100, 50);
    const { press, shows } = terminal;
    press(`rpc repl :${port}`, "Enter");
    await shows(/types are read from the executable unlisted\S* \(process \d+\)[\s\S]*connected$/);

    press("list", "Enter");
    await shows(
      /\nBilling\.Pay\(main\.Invoice\) bool\nShop\.Place.*\nShop\.Runs.*\nStock\.Count\(string\) int\n/,
    );
    press("describe Shop.Place", "Enter");
    await shows(/Zorblax +string `json:"zorblax"`\n\s+Quantity uint8/);
    press("Shop.Pl", "Tab", "Zo", "Tab");
    await shows(/rpc> Shop\.Place Zorblax=/);
    press("pens", "Enter");
    const screen = await shows(/"Zorblax": ?"pens"/);
    assert.equal(screen.match(/types are read from/g).length, 1);

    await first.stop();
    await shows(/disconnected$/);
    await using _second = await startStripped("-port", port, "-admin");
    press("list Admin", "Enter");
    await shows(/Admin\.Reset\(bool\) bool/);
  });
});
