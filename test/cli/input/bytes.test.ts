// biome-ignore-all lint/suspicious/noTemplateCurlyInString: it is the syntax under test
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { fails, rpc, succeeds } from "../../support/command.ts";
import { describeGo, sharedPeer } from "../../support/go.ts";
import { tempDir } from "../../support/process.ts";

const base64 = (bytes) => Buffer.from(bytes).toString("base64");
const results = (stdout) => stdout.trimEnd().split("\n").map(JSON.parse);

describeGo("bytes in a stated form", () => {
  const go = sharedPeer("netrpc");
  const rpcx = sharedPeer("rpcx");

  test("from a shell, where quotes and $ are text", async () => {
    const echo = (...words) => succeeds("call", go.address, "Types.Bytes", "-r", ...words);
    assert.equal(await echo(':text="é" $x=${y}'), '"é" $x=${y}');
    assert.equal(await echo(":hex=@-", { input: "6869\n2021\n" }), "hi !");
    const person = JSON.parse(await succeeds("call", go.address, "Types.Person", "Data:text=test", "-r"));
    assert.equal(person.Data, base64("test"));
  });

  test("in lines, and again from their export", async () => {
    using dir = tempDir({ utf16: Buffer.from("\ufeffé", "utf16le") });
    const forms = {
      ":hex=00FF": [0, 255],
      ":hex=0x0a": [10],
      ":base64=aGk=": "hi",
      ":base64=-_8": [251, 255],
      ":text=": "",
      ':text="two words, ${n}"': "two words, ${n}",
      ':text={"a": 1}': '{"a": 1}',
      ":text=n${n}": "n7",
      ":text=$n": "7",
      ":text=@utf16": "é",
      "$record.Data": [1],
    };
    const calls = Object.keys(forms).map((word) => `Types.Bytes ${word}`);
    const input = ["$n = 7", "$record = Data:hex=01", ...calls, "export calls"].join("\n");
    const expected = Object.values(forms).map(base64);
    assert.deepEqual(results(await succeeds("repl", go.address, { input, cwd: dir.path })), expected);
    assert.doesNotMatch(readFileSync(dir.file("calls"), "utf8"), /[$@]/);
    const replayed = results(await succeeds("batch", go.address, dir.file("calls")));
    assert.deepEqual(
      replayed.map(({ result }) => result),
      expected,
    );
  });

  test("what is not in its form is refused", async () => {
    const words = [":hex=0", ":hex=0g", ":base64=a", ":base64=aGl=", ":base64=a*k=", ':text="\\ud800"'];
    const { stdout } = await rpc("batch", go.address, {
      input: words.map((word) => `Types.Bytes ${word}\n`).join(""),
    });
    assert.deepEqual(
      results(stdout).map(({ outcome }) => outcome),
      words.map(() => "not run"),
    );
    await fails(2, /Data:hex: "xyz" is not hex/, "call", go.address, "Types.Person", "Data:hex=xyz");
  });

  test("--dry-run shows them in hex, wherever they are", async () => {
    const shown = async (...words) => JSON.parse(await succeeds("call", ...words, "--dry-run")).bytes;
    assert.deepEqual(await shown(go.address, "Types.Person", "Data=test"), [{ path: "Data", hex: "b5eb2d" }]);
    assert.deepEqual(await shown(`rpcx://${rpcx.address}`, "Any.Method", "A.List[]:text=hi", "B:hex=00"), [
      { path: "A.List[0]", hex: "6869" },
      { path: "B", hex: "00" },
    ]);
  });

  test("a raw payload's base64 is no item", async () => {
    const reverse = ["call", `rpcx://${rpcx.address}`, "Extra.Reverse", "--codec", "raw", "-r"];
    assert.deepEqual(
      [await succeeds(...reverse, "aGk="), await succeeds(...reverse, ":text=abc")],
      ["ih", "cba"],
    );
  });
});
