// Compiles and runs the examples on the pages about the library.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { readSchema } from "../../lib/mod.ts";
import { shellWithRpc } from "../support/command.ts";
import { assertCompiles, loadGenerated, writeSource } from "../support/generated.ts";
import { describeGo } from "../support/go.ts";
import { ROOT, tempDir } from "../support/process.ts";

const ARITH = `package arith

type Args struct{ A, B int }
type Quotient struct{ Quo, Rem uint }
type Arith struct{}

func (Arith) Multiply(args Args, reply *int) error    { return nil }
func (Arith) Divide(args Args, reply *Quotient) error { return nil }
`;

const read = (page) => readFileSync(join(ROOT, "docs", page), "utf8");
const blocks = (page, language) =>
  [...read(page).matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms"))].map(([, text]) => text);

describeGo("the library's docs", () => {
  test("each TypeScript example compiles by itself", async () => {
    using dir = tempDir({ "arith.go": ARITH });
    await loadGenerated(dir, "api.ts", await readSchema([dir.path]));
    const examples = ["library.md", "server.md", "typescript.md"].flatMap((page) => blocks(page, "ts"));
    assert.ok(examples.length >= 8);
    const files = examples.map((_, index) => `example-${index}.ts`);
    for (const [index, text] of examples.entries()) writeSource(dir, files[index], text);
    await assertCompiles(dir, ...files);
  });

  test("the Go test passes against its mock", async () => {
    using shell = shellWithRpc({
      "go.mod": "module arith\n\ngo 1.22\n",
      "arith.go": ARITH,
      "arith_test.go": blocks("server.md", "go")[0],
      "replies.json": /With `(.*)` in `replies.json`/.exec(read("server.md"))[1],
    });
    const { code, stdout, stderr } = await shell.run("go test -v -count=1 .");
    assert.equal(code, 0, stdout + stderr);
    assert.match(stdout, /--- PASS: TestDivide/);
  });
});
