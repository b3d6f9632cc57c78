// biome-ignore-all lint/suspicious/noTemplateCurlyInString: it is the syntax under test

import assert from "node:assert/strict";
import { test } from "node:test";
import { rpc } from "../../support/command.ts";
import { describeGo, sharedPeer } from "../../support/go.ts";
import { jsonLines } from "../../support/services.ts";

describeGo("a script that names no variable", () => {
  const go = sharedPeer("netrpc");

  for (const command of ["repl", "batch"]) {
    const runLines = async (...lines) => {
      const { code, stdout, stderr } = await rpc(command, go.address, { input: lines.join("\n") });
      const results = jsonLines(stdout).map((line) => (command === "batch" ? line.result : line));
      return { code, results: results.filter((result) => result !== undefined), stderr };
    };

    test(`sends doubtful words as text, with a note each, in ${command}`, async () => {
      const words = ["${HOME}", "-rf", "--expect", "--expect-error", "--force", "-l"];
      const { code, results, stderr } = await runLines(...words.map((word) => `Types.Text ${word}`));
      assert.deepEqual([code, results], [0, words], stderr);
      assert.equal(stderr.match(/so it is sent as text/g).length, words.length);
      const item = await runLines("Test.Echo Name=${HOME}");
      assert.deepEqual([item.code, item.results[0].Name], [0, "${HOME}"]);
    });

    test(`runs no line that asks for no call, or that has a check, in ${command}`, async () => {
      const texts = [
        "--dry-run",
        "--help",
        "-h",
        "--token=secret",
        "a --expect",
        "-rf --expect x",
        "--expect=",
      ];
      const { code, results, stderr } = await runLines(...texts.map((text) => `Types.Text ${text}`));
      assert.deepEqual([code, results], [2, []]);
      assert.doesNotMatch(stderr, /sent as text|secret/);
    });
  }
});
