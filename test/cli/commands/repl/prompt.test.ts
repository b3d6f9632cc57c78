import assert from "node:assert/strict";
import { appendFileSync, statSync } from "node:fs";
import { describe, test } from "node:test";
import stringWidth from "string-width";
import { History } from "../../../../cli/commands/repl/session/history.ts";
import { inputRows } from "../../../../cli/commands/repl/terminal/input-rows.ts";
import { KeyReader } from "../../../../cli/commands/repl/terminal/keys.ts";
import { Prompt } from "../../../../cli/commands/repl/terminal/prompt.ts";
import { tempDir } from "../../../support/process.ts";

const [UP, DOWN, RIGHT, LEFT] = [..."ABCD"].map((letter) => `\x1b[${letter}`);
const ctrl = (letter) => String.fromCharCode(letter.charCodeAt(0) - 0x60);

/** Types `input` one character at a time; returns the submitted statements and the line with | at the cursor. */
async function type(input, entries = []) {
  const history = new History();
  for (const entry of entries) history.add(entry);
  const submitted = [];
  const complete = async () => ({
    start: 0,
    candidates: ["one ", "only "].map((text) => ({ text, label: text })),
  });
  const prompt = new Prompt(history, { complete, submit: (statements) => submitted.push(...statements) });
  const reader = new KeyReader();
  for (const char of input) for (const key of reader.read(char)) await prompt.press(key);
  const { text, cursor } = prompt.editor;
  return [...submitted, `${text.slice(0, cursor)}|${text.slice(cursor)}`];
}

describe("the line editor", () => {
  for (const [name, input, expected, entries] of [
    ["moves and deletes", `abc${LEFT}${LEFT}\x1b[3~${ctrl("e")}\x7f${ctrl("a")}>`, [">|a"]],
    ["moves by word", "A.B c=d\x1bb\x1b[1;5D_\x1bf_", ["A.B _c_|=d"]],
    ["kills and yanks", `a b c${ctrl("w")}${ctrl("w")}${ctrl("a")}${ctrl("y")}`, ["b c|a "]],
    ["transposes and undoes", `ab${ctrl("t")}${ctrl("u")}\x1f`, ["ba|"]],
    ["treats an emoji family as one character", `a👨‍👩‍👧世${LEFT}\x7f`, ["a|世"]],
    ["continues while a bracket is open", `M {\ra: "}"\r}\rx`, ['M {\na: "}"\n}', "x|"]],
    ["moves between lines", `M [\r1${UP}_`, ["M_| [\n1"]],
    ["runs a paste only on Enter", "\x1b[200~a\rb {\r}\x1b[201~", ["a\nb {\n}|"]],
    ["splits a paste into statements", "\x1b[200~a\rb {\r}\r\x1b[201~\r", ["a", "b {\n}", "|"]],
    ["keeps the draft while browsing", `dr${UP}${UP}${DOWN}${DOWN}`, ["dr|"], ["one", "two"]],
    ["accepts a suggestion", `o${RIGHT}`, ["once|"], ["one", "once", "two"]],
    ["searches backwards", `${ctrl("r")}on${ctrl("r")}\r`, ["one", "|"], ["one", "two", "once"]],
    ["gives up a search", `x${ctrl("r")}on${ctrl("g")}`, ["x|"], ["one"]],
    ["completes the shared part, then cycles", "\t\t\t\rx", ["only x|"]],
  ]) {
    test(name, async () => assert.deepEqual(await type(input, entries), expected));
  }

  test("rows never pass the width or the height, and control characters are spelt out", () => {
    const text = `${"世a".repeat(50_000)}\x1b[2J`;
    const rows = inputRows({ text, cursor: text.length, suggestion: "" }, 39, 5, (_, part) => part);
    assert.equal(rows.length, 5);
    assert.ok(rows.every((row) => stringWidth(row) <= 39));
    assert.match(rows.join(""), /\\u001b\[2J/);
  });
});

describe("history", () => {
  test("is private, shared between two REPLs, and keeps secrets out", () => {
    using dir = tempDir();
    const path = dir.file("state/history");
    const [first, second] = [new History(path), new History(path)];
    for (const line of [
      "a {\n}",
      " hidden",
      "connect rpcx://h:1 --token t",
      "connect h:1 -vH 'A: b'",
      "connect ws://u:p@h",
    ])
      first.add(line);
    appendFileSync(path, '"half a li');
    second.add("b");
    first.add('c K="a -Hello"');
    assert.deepEqual(new History(path).entries, ["a {\n}", "b", 'c K="a -Hello"']);
    assert.equal(statSync(path).mode & 0o777, 0o600);
  });

  test("is capped, keeping the newest", () => {
    using dir = tempDir();
    const history = new History(dir.file("history"));
    for (let i = 0; i < 60; i++) history.add(`${i} ${"x".repeat(30_000)}`);
    assert.ok(statSync(dir.file("history")).size <= 2 ** 20);
    assert.match(new History(dir.file("history")).entries.at(-1), /^59 /);
  });

  test("warns once if it cannot be kept", () => {
    const warnings = [];
    const history = new History("/dev/null/history", (problem) => warnings.push(problem));
    for (const line of ["a", "b"]) history.add(line);
    assert.deepEqual([history.entries, warnings.length], [["a", "b"], 1]);
  });
});
