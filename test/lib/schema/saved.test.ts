import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { Client, formatType, readSchema, t } from "../../../lib/mod.ts";
import { formatSaved, toSaved } from "../../../lib/schema/saved/to-saved.ts";
import { describeGo, PEERS, peerPath, startPeer } from "../../support/go.ts";
import { assertFaithful, consultOracle, MODES } from "../../support/oracle.ts";
import { ROOT, tempDir } from "../../support/process.ts";

const VERSION_1 = readFileSync(join(ROOT, "test/lib/schema/saved-v1.json"), "utf8");

async function readAsFile(content) {
  using dir = tempDir({ "api.txt": content });
  return await readSchema([dir.file("api.txt")]);
}

const savedAndRead = (schema) => readAsFile(formatSaved(toSaved(schema)));

/** Compares two graphs, in which a property that is undefined counts as absent. */
function assertSameGraph(actual, expected) {
  const partners = new Map();
  const entriesOf = (node) =>
    new Map(
      [...(node instanceof Map ? node : Object.entries(node))].filter(([, value]) => value !== undefined),
    );
  const pairs = [[actual, expected, ""]];
  for (const [got, wanted, key] of pairs) {
    if (typeof wanted !== "object" || wanted === null) assert.equal(got, wanted, key);
    else if (!partners.get(wanted)?.has(got)) {
      partners.set(wanted, (partners.get(wanted) ?? new Set()).add(got));
      const [own, theirs] = [entriesOf(got), entriesOf(wanted)];
      assert.deepEqual([...own.keys()].sort(), [...theirs.keys()].sort(), key);
      for (const [name, value] of theirs)
        pairs.push([own.get(name), value, `${wanted.name ?? key}: ${name}`]);
    }
  }
}

describe("a saved schema", () => {
  test("of version 1 keeps its meaning", async () => {
    const [{ name, doc, args, reply }] = await readAsFile(VERSION_1);
    assert.deepEqual([name, doc, formatType(args)], ["Shop.Get", "Get finds an order.", "int32"]);
    const fields = Object.fromEntries(reply.fields.map((field) => [field.name, field]));
    assert.deepEqual([fields.ID.tag, fields.ID.doc], ['json:"order_id"', "ID is unique."]);
    assert.deepEqual(fields.State.type.constants, [
      { name: "Open", value: 1n, doc: "Open is not yet paid." },
      { name: "Void", value: 2n ** 64n - 1n },
    ]);
    assert.equal(fields.Size.type.constants[0].value, "größer");
    assert.equal(fields.Placed.type.decodedBy.json.owner, "time.Time");
    assert.equal(formatType(fields.Hash.type), "[2]byte");
    assert.equal(fields.Parts.type.elem.elem.elem, reply);
    assert.equal(fields.By.type, reply.declared[0].type.fields[0].type);
    assert.equal(fields.Extra.type.concrete.get("main.Note").fields[0].name, "Text");
  });

  test("is read however an editor, a shell or a formatter has saved it", async () => {
    const { schema, version, ...rest } = JSON.parse(VERSION_1);
    const utf16 = Buffer.from(`\ufeff${VERSION_1}`, "utf16le");
    for (const content of [
      `\ufeff${VERSION_1.replaceAll("\n", "\r\n")}`,
      utf16,
      Buffer.from(utf16).swap16(),
      `\n${JSON.stringify({ ...rest, schema, version }, null, 10)}`,
    ])
      assertSameGraph(await readAsFile(content), await readAsFile(VERSION_1));
  });

  test("that is newer or damaged is refused with the cause", async () => {
    const edited = (from, to) => VERSION_1.replace(from, to);
    for (const [content, message] of [
      [
        edited('"version": 1', '"version": 2, "more": 1'),
        /of version 2, and this netrpc-cli reads up to version 1/,
      ],
      [edited('"version": 1,', ""), /damaged schema: version: must be/],
      [VERSION_1.slice(0, 400), /cannot be read as a saved schema: .*line \d+/],
      [`// Ours.\n${VERSION_1}`, /cannot be read as a saved schema: .*line 1/],
      ['{"name": "app"}', /is JSON, but not a saved schema/],
      [Buffer.from(VERSION_1, "latin1"), /not UTF-8 or UTF-16/],
      [
        edited('"reply":"main.Order"', '"reply":"main.Odrer"'),
        /methods\[0\].reply: refers to the type "main.Odrer"/,
      ],
      [edited('"tag":', '"tags":'), /types\[\d\].fields\[\d\]: has the unknown key "tags"/],
      [edited(',"bits":64', ""), /types\[\d\]: lacks "bits"/],
      [edited('"bits":64', '"bits":63'), /bits: must be one of 8, 16, 32, 64/],
      [edited('"integer":"1"', '"integer":1'), /integer: must be an integer in quotes/],
      [edited('"id":"main.Note"', '"id":"main.Order"'), /"main.Order" is already taken/],
      [
        edited('"types": [', '"types": [{"id":"P","kind":"pointer","elem":"P"},'),
        /"P" is a pointer to itself/,
      ],
      [edited(/\{"name":"Shop.Get".*/, ""), /has no methods/],
    ])
      await assert.rejects(readAsFile(content), { code: "input", message });
  });

  test("holds namesakes, nameless cycles, parameters and hostile names", async () => {
    const list = { kind: "slice" };
    list.elem = { kind: "map", key: t.string, elem: list };
    const named = (name, bits) => ({ kind: "int", name, bits, unsized: true });
    const holder = { kind: "interface", hasMethods: true, partial: true };
    holder.concrete = new Map([
      ["__proto__", { kind: "slice", elem: holder }],
      ["absent", null],
    ]);
    const params = [
      named("int", 32),
      named("__proto__", 8),
      named("__proto__", 16),
      named("__proto__#2", 64),
      holder,
    ];
    const schema = [{ name: "__proto__", source: "server", calls: 3, params, reply: list }];
    assertSameGraph(await savedAndRead(schema), schema);
  });

  test("holds all that a recording shows", async () => {
    const schema = await readSchema([join(ROOT, "test/cli/commands/proxy/recording-v1.jsonl")]);
    assertSameGraph(await savedAndRead(schema), schema);
  });
});

describeGo("a saved schema, with Go", () => {
  let saved = null;
  const readRealTypes = () =>
    readSchema([peerPath("realtypes"), join(PEERS, "realtypes")], { env: process.env });

  test("holds all that an executable and its source show, and is saved again as the same text", async () => {
    const schema = await readRealTypes();
    saved = await savedAndRead(schema);
    assertSameGraph(saved, schema);
    assert.equal(formatSaved(toSaved(saved)), formatSaved(toSaved(schema)));
  });

  test("holds all that probes show", async () => {
    await using go = await startPeer("netrpc");
    await using client = new Client(go.address);
    const { missing, ...described } = await client.describe("Test.IsBlob");
    assert.ok(described.args.partial);
    assertSameGraph(await savedAndRead([described]), [described]);
  });

  for (const [protocol] of MODES.filter(([, hasSchema]) => hasSchema)) {
    test(`delivers real types on ${protocol} as Go's client does`, async () => {
      saved ??= await savedAndRead(await readRealTypes());
      const results = await consultOracle(peerPath("realtypes"), protocol, saved, 1);
      assert.ok(new Set(results.map(({ method }) => method)).size >= 350);
      assertFaithful(results, true, { fields: 0.99, printed: 0.98 });
    });
  }
});
