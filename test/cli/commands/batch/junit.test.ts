import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { rpc } from "../../../support/command.ts";
import { describeGo, sharedPeer } from "../../../support/go.ts";
import { tempDir } from "../../../support/process.ts";

describeGo("the names in a JUnit report", () => {
  const go = sharedPeer("netrpc");
  const casesOf = async (lines, source, report, ...flags) => {
    using dir = tempDir();
    const input = lines.join("\n");
    if (source !== "-") writeFileSync(dir.file(source), input);
    await rpc("batch", go.address, source, "--junit", report, ...flags, { cwd: dir.path, input });
    const xml = readFileSync(dir.file(report), "utf8");
    const found = xml.matchAll(/<testcase classname="(.*?)" name="(.*?)" line="(\d+)".*?>(.*)<\/testcase>/g);
    return [...found].map(([, className, name, line, detail]) => ({
      className,
      name,
      line: Number(line),
      detail,
    }));
  };

  test("a class has no dot, and piped runs take the names of their reports", async () => {
    const classOf = async (source, report) =>
      (await casesOf(["Arith.Multiply"], source, report))[0].className;
    assert.equal(await classOf("./checks.v2.rpc", "r.xml"), "checks_v2_rpc");
    assert.equal(await classOf("-", "smoke.xml"), "smoke_xml");
    assert.equal(await classOf("-", "nightly.xml"), "nightly_xml");
  });

  test("a name survives another call of its method above it, and other values of its variables", async () => {
    const [before] = await casesOf(["Arith.Multiply A=$a"], "-", "r.xml", "--var", "a=1");
    const [, after] = await casesOf(
      ["Arith.Multiply B=2", "Arith.Multiply A=$a"],
      "-",
      "r.xml",
      "--var",
      "a=2",
    );
    assert.equal(after.name, before.name);
  });

  test("a name is unique, shows no argument, and leaves the line number to an attribute", async () => {
    const lines = ["Test.Peek Key=hunter2", "Test.Peek Key=hunter2", "Arith.Divide A=1 B=0"];
    const before = await casesOf(lines, "checks.rpc", "r.xml");
    const after = await casesOf(["Arith.Multiply", ...lines], "checks.rpc", "r.xml");
    assert.match(before.map(({ name }) => name).join(), /^(Test.Peek \w{8}),\1 #2,Arith.Divide \w{8}$/);
    assert.deepEqual(
      after.slice(1).map(({ name, line }) => [name, line]),
      before.map(({ name, line }) => [name, line + 1]),
    );
    assert.match(after[3].detail, />line 4: divide by zero</);
  });
});
