import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { succeeds } from "../../support/command.ts";
import { PEERS, sharedPeer } from "../../support/go.ts";
import { describeWith } from "../../support/process.ts";
import { openTerminal } from "../../support/terminal.ts";

describeWith(["go", "tmux", "zsh", "fish"], "Tab in a shell", () => {
  const go = sharedPeer("jobqueue");

  test("finds fields by probing, leaves out those that were given, and runs nothing", async () => {
    const typed = ["call", go.address, "--no-reflect", "Queue.Submit", "Name=x", ""];
    const offered = (await succeeds("completions", "bash", "--", ...typed)).split("\n");
    assert.deepEqual(offered.sort(), ["Payload=", "Priority=", "Retry.", "TTL=", "Tags:="]);
    assert.equal(await succeeds("call", go.address, "Queue.List", "--select", "Total"), "0");
  });

  for (const [shell, setup] of [
    ["bash --norc", "source <(rpc completions bash)"],
    ["zsh -f", "autoload -U compinit; compinit -D -u; source <(rpc completions zsh)"],
    ["fish -N", "rpc completions fish | source"],
  ]) {
    test(`${shell} completes a nested field and a constant`, async () => {
      using terminal = openTerminal(200, 24);
      const { press, shows } = terminal;
      press(
        `RPC_GO=${join(PEERS, "jobqueue")} ${shell}`,
        "Enter",
        `${setup}; printf 'is %s\\n' ready`,
        "Enter",
      );
      await shows(/is ready/);
      press(`rpc call ${go.address} Queue.Submit Re`, "Tab");
      await shows(/Submit Retry\./);
      press("M", "Tab");
      await shows(/Retry\.Max=/);
      press("3 Priority=U", "Tab");
      await shows(/Urgent/);
      press("Name=x");
      await shows(/Submit Retry\.Max=3 Priority=Urgent Name=x/);
    });
  }
});
