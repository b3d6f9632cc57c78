import assert from "node:assert/strict";
import { test } from "node:test";
import { StatementReader } from "../../../cli/script/reader.ts";
import { rpc } from "../../support/command.ts";
import { describeGo, sharedPeer } from "../../support/go.ts";

/** The line that each call starts on; negative if it is known to be unreadable. */
function starts(lines) {
  const reader = new StatementReader();
  const calls = [...lines.flatMap((line, index) => reader.add(line, index + 1)), ...reader.end()];
  return calls.map(({ line, fault }) => (fault ? -line : line));
}

for (const [name, lines, expected] of [
  [
    "a call goes on while a bracket is open",
    ["A.B {", "Name: 'a}', # {", "", "On:", "true", "}", "A.C"],
    [1, 7],
  ],
  ["a list may hold objects that look like calls", ["A.B L:=[", '{"method": "GET"},', "{}", "]"], [1]],
  ["a backslash goes on to an indented line only", ["A.B \\", "  N=1", "A.B \\", "A.C"], [1, 3, 4]],
  [
    "a line that is cut short fails alone",
    ['{"method": "A.B",', '{"method": "A.C"}', "A.B {N: [1,", "$x = A.C"],
    [1, 2, 3, 4],
  ],
  ["an array on one line", ['[{"method": "A.B", "args": "],"}, {"method": "A.C"}]'], [1, 1]],
  [
    "an array over many",
    ["# calls", "[", "{", "method: 'A.B'", "}, // one", "", "{method: 'A.C'},", "]"],
    [3, 7],
  ],
  ["an empty array", ["[ ]"], []],
  [
    "an array with a stray brace runs nothing",
    ["[", "{method: 'A.B'}, expect: 1},", "{method: 'A.C'}", "]"],
    [-1],
  ],
  ["nor does one that is cut short", ["[", "{method: 'A.B'},"], [-1]],
  ["nor a call with a line in another encoding", ["A.B {", { garbled: "  N: '\xe9'" }, "}", "A.C"], [-1, 4]],
])
  test(name, () => assert.deepEqual(starts(lines), expected));

test("a word that only looks like an open bracket is sent as it is", () => {
  const reader = new StatementReader();
  const calls = ["A.B <", "# did not succeed: A.C", "/a/d"].flatMap((line, index) =>
    reader.add(line, index + 1),
  );
  assert.deepEqual(calls, [
    { line: 1, text: "A.B <" },
    { line: 3, text: "/a/d" },
  ]);
});

describeGo("a batch as jq or an editor lays it out", () => {
  const go = sharedPeer("netrpc");

  test("runs each call once, and names the file's line in an error", async () => {
    const count = (expect) => ({ method: "Test.Count", args: { Key: "laid out" }, expect });
    const documents = [[count(1), count(2)], count(3)].map((each) => JSON.stringify(each, null, 2));
    const input = [
      ...documents,
      "Test.Count {",
      '  Key: "laid out"',
      "} --expect 4",
      "Test.Count {",
      "  Key: oops",
      "}",
    ];
    const { stdout } = await rpc("batch", go.address, { input: input.join("\n").replaceAll("\n", "\r\n") });
    const results = stdout
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line));
    assert.deepEqual(
      results.map(({ line, result, code }) => `${line} ${code ?? result}`),
      ["2 1", "9 2", "17 3", "24 4", "27 input"],
    );
    assert.match(results[4].error, /at line 28, column 8/);
  });
});
