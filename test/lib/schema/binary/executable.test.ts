import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { readGoSource } from "../../../../lib/mod.ts";
import { readSchema } from "../../../../lib/origins/read-schema.ts";
import { OpenFile } from "../../../../lib/schema/binary/container/container.ts";
import { ELF } from "../../../../lib/schema/binary/container/elf.ts";
import { outlinesOf, strippedBuild } from "../../../support/executables.ts";
import { describeGo, PEERS, peerPath } from "../../../support/go.ts";
import { tempDir } from "../../../support/process.ts";

const SOURCE = join(PEERS, "tiny");
const namesIn = async (path, options) => (await readSchema([path], options)).map(({ name }) => name);
const fieldOf = (struct, name) => struct.fields.find((field) => field.name === name);

let fromSource = null;

async function assertIsTiny(path) {
  fromSource ??= readGoSource([SOURCE], { env: process.env });
  const methods = await readSchema([path]);
  assert.deepEqual(outlinesOf(methods), outlinesOf(await fromSource));
  const { concrete } = fieldOf(methods[0].args, "Any").type;
  assert.deepEqual(Object.fromEntries([...concrete].map(([sentAs, { name }]) => [sentAs, name])), {
    "main.Circle": "main.Circle",
    "four-sides": "main.Square",
    "*main.Line": "main.Line",
    "main.Dot": "main.Dot",
  });
}

describeGo("a Go executable", () => {
  test("has the types of its source", () => assertIsTiny(peerPath("tiny")));

  for (const build of [
    ["linux/amd64"],
    ["linux/arm64", "-buildmode=pie"],
    ["darwin/arm64"],
    ["windows/amd64"],
  ])
    test(`has them when stripped, for ${build.join(" ")}`, () =>
      assertIsTiny(strippedBuild("tiny", ...build)));

  test("has them where the linker leaves its pointers to the loader", async () => {
    const path = strippedBuild("tiny", "linux/arm64", "-buildmode=pie");
    const file = new OpenFile(path);
    const { segments, relocations } = ELF.read(file);
    file.close();
    assert.ok(relocations.addresses.length > 1000);
    const bytes = readFileSync(path);
    for (const address of relocations.addresses) {
      const segment = segments.findLast((each) => each.address <= address);
      bytes.writeBigUInt64LE(0n, segment.offset + address - segment.address);
    }
    using dir = tempDir({ zeroed: bytes });
    await assertIsTiny(dir.file("zeroed"));
  });

  test("has them inside a universal Mach-O file", async () => {
    const header = Buffer.alloc(0x4000);
    const program = readFileSync(strippedBuild("tiny", "darwin/arm64"));
    const words = [0xcafebabe, 1, 0x0100000c, 0, header.length, program.length, 14];
    for (const [index, word] of words.entries()) header.writeUInt32BE(word, index * 4);
    using dir = tempDir();
    writeFileSync(dir.file("universal"), Buffer.concat([header, program]));
    await assertIsTiny(dir.file("universal"));
  });

  test("tells a type's own decoding methods from promoted ones", async () => {
    const [{ args }] = await readSchema([peerPath("tiny")]);
    const { json, text } = fieldOf(args, "At").type.decodedBy;
    assert.deepEqual([json.owner, json.onNil], ["main.Stamp", true]);
    assert.deepEqual([text.owner, text.onNil], ["time.Time", true]);
    assert.equal(fieldOf(args, "Raw").type.decodedBy.json.owner, "main.Raw");
    assert.equal(fieldOf(args, "Shape").type.hasMethods, true);
  });

  test("takes doc comments and constants from source, and keeps its own types", async () => {
    const stale = readFileSync(join(SOURCE, "main.go"), "utf8")
      .replace("type Level int8", "type Level int64")
      .concat("\nfunc (Journal) Removed(a int, r *int) error { return nil }\n")
      .concat("\ntype Other struct{}\nfunc (Other) Get(a int, r *int) error { return nil }\n");
    using dir = tempDir({ "main.go": stale });
    const methods = await readSchema([dir.path, peerPath("tiny")], { env: process.env });
    assert.deepEqual(
      methods.map(({ name }) => name),
      ["Journal.Add", "Journal.Find", "Other.Get"],
    );
    const [{ doc, args }] = methods;
    assert.deepEqual(
      [doc, args.doc, fieldOf(args, "Title").doc],
      ["Add appends an entry.", "Entry is one line of a journal.", "Title says what happened."],
    );
    const { bits, constants } = fieldOf(args, "Level").type;
    assert.deepEqual([bits, constants.map(({ name }) => name)], [8, ["Quiet", "Loud"]]);
  });

  test("shows the names that its code registers, and says which it cannot", async () => {
    const notes = [];
    const names = await namesIn(peerPath("unlisted"), { onNote: (note) => notes.push(note) });
    assert.deepEqual(names, ["Admin.Reset", "BillingService.Pay", "Shop.Place", "Shop.Runs", "Stock.Count"]);
    assert.match(notes.join(), /does not show whether BillingService is registered under that name/);
  });

  test("has the methods of rpcx and gorilla/rpc", async () => {
    assert.deepEqual(await namesIn(peerPath("functions")), ["Calc.Add", "Text.upper", "a.b.double"]);
    const signatures = (await readSchema([peerPath("web")])).map(({ name, args }) => `${name} ${args.name}`);
    assert.ok(signatures.includes("Arith.NaN main.Args"), signatures.join());
    // It registers one Arith with gorilla/rpc and another with net/rpc.
    assert.deepEqual(signatures.filter((each) => each.startsWith("Arith.Multiply")).sort(), [
      "Arith.Multiply main.Args",
      "Arith.Multiply service.Args",
    ]);
  });

  test("has a method once if two libraries serve it alike", async () => {
    const names = await namesIn(peerPath("gorilla"));
    assert.equal(names.filter((name) => name === "Arith.Multiply").length, 1);
  });

  test("of Delve has its methods, those with a callback too, and no lookalike", async () => {
    const path = execFileSync("go", ["tool", "-n", "dlv"], { cwd: PEERS, encoding: "utf8" }).trim();
    const methods = new Map((await readSchema([path])).map((method) => [method.name, method]));
    assert.deepEqual(
      [...methods.keys()].filter((name) => !name.startsWith("RPCServer.")),
      [],
    );
    assert.equal(fieldOf(methods.get("RPCServer.Command").args, "Name").tag, 'json:"name"');
    assert.equal(methods.get("RPCServer.Eval").reply.name, "rpc2.EvalOut");
    assert.equal(methods.get("RPCServer.GetVersion").reply.name, "api.GetVersionOut");
  });

  test("is refused as Go source", () =>
    assert.rejects(readGoSource([peerPath("tiny")]), { code: "input", message: /is an executable/ }));
});
