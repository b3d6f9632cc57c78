import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { fails, shellWithRpc } from "../../support/command.ts";
import { sharedPeer } from "../../support/go.ts";
import { describeWith } from "../../support/process.ts";

describe("completions", () => {
  test("bash", async () => {
    using shell = shellWithRpc();
    const complete = async (line) =>
      (
        await shell.run(
          `source <(rpc completions bash); COMP_LINE='${line}'; COMP_POINT=${line.length}; _rpc; echo "\${COMPREPLY[*]}"`,
        )
      ).stdout;
    assert.deepEqual(
      await Promise.all(["rpc de", "rpc call --dry", "rpc call -o ", "rpc call -v Arith."].map(complete)),
      [
        "describe detect decode\n",
        "--dry-run\n",
        "json pretty table lines\n",
        "Arith.Divide Arith.Multiply\n",
      ],
    );
    await fails(2, /bash, zsh or fish/, "completions", "csh");
  });
});

describeWith(["go", "zsh", "fish"], "completions from a server", () => {
  const go = sharedPeer("netrpc", "-http");

  test("zsh and fish", async () => {
    using shell = shellWithRpc();
    const zsh = `compdef() {}; compadd() { print -l \${(P)2} }; source <(rpc completions zsh); words=(rpc call ${go.address} Arith.M); CURRENT=4; _rpc`;
    assert.equal((await shell.run(zsh, "zsh")).stdout, "Arith.Multiply\n");
    assert.equal(
      (await shell.run(`rpc completions fish | source; complete -C 'rpc call ${go.address} Arith.M'`, "fish"))
        .stdout,
      "Arith.Multiply\n",
    );
  });
});
