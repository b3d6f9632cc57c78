// biome-ignore-all lint/suspicious/noTemplateCurlyInString: it is the syntax under test
import assert from "node:assert/strict";
import { join } from "node:path";
import { describe, test } from "node:test";
import fc from "fast-check";
import { selectPart } from "../../../cli/input/path.ts";
import { divertNotes } from "../../../cli/output/messages.ts";
import { expectationFrom, judgeReply } from "../../../cli/script/expectation.ts";
import { Decimal, Tagged, Time } from "../../../lib/mod.ts";
import { boundOf } from "../../../lib/value/match/order.ts";
import { parsePath } from "../../../lib/value/path/syntax.ts";
import { fails, rpc, succeeds } from "../../support/command.ts";
import { describeGo, PEERS, sharedPeer, startPeer } from "../../support/go.ts";

const JOB = {
  ID: 9007199254740993n,
  State: "done",
  Zip: "01234",
  Price: "19.90",
  Urgent: true,
  Ratio: 0.1,
  Wait: 30_000_000_000,
  Label: "1m",
  CreatedAt: Time.parse("2026-03-04T15:04:05.000000001+01:00"),
  Payload: Buffer.from("héllo"),
  Tags: ["mail", "日本😀"],
  Steps: [
    { Name: "fetch", Tries: 1 },
    { Name: "send", Tries: 3 },
  ],
  Ports: new Map([[80, "http"]]),
  Meta: null,
  Twins: { ab: 1, AB: 2 },
  Filter: { $gt: 3 },
  Schema: { $ref: "#/job" },
  Prices: { $usd: 5 },
  Owner: new Tagged("main.User", { Name: "ann" }),
};

async function verdict(...expect) {
  const notes = [];
  divertNotes((text) => notes.push(text));
  try {
    const failure = judgeReply(await expectationFrom({ expect }), JOB);
    return { problem: failure?.message.split("\n  ").slice(1).join("\n"), notes };
  } finally {
    divertNotes(undefined);
  }
}

describe("an expectation", () => {
  for (const text of [
    "{ID: {$gt: 9007199254740992, $lt: 9007199254740994, $gte: 9007199254740993.0, $lte: 1e999999999}}",
    '{ID: {$gte: "9007199254740993"}, Price: {$gt: 19.8, $lte: 19.9}, Ratio: {$lte: 0.1, $gt: -1}}',
    '{Wait: {$gt: "29.999999999s", $lte: "0.5m"}, Label: {$gt: "59s"}}',
    '{CreatedAt: {$gt: "2026-03-04T14:04:05Z", $lt: "2026-03-04 14:04:05.000000002+00"}}',
    '{Wait: "30s", CreatedAt: "2026-03-04T14:04:05.000000001Z", Payload: "aMOpbGxv"}',
    String.raw`{State: {$regex: "(?i)^DO"}, Payload: {$regex: "^h.llo\\-?$"}, CreatedAt: {$regex: "^2026"}}`,
    "{Tags: {$length: 2}, Payload: {$length: 6}, Meta: {$length: 0}, Ports: {$length: {$gte: 1}}}",
    '{Tags: ["mail", {$length: 3}]}',
    '{Tags: {$contains: "mail"}, State: {$contains: "on"}, Ports: {$contains: "80"}}',
    '{Steps: {$contains: {Name: "send", Tries: {$gt: 2}}}}',
    "{ID: {$exists: true}, Gone: {$exists: false}, Meta: {key: {$exists: false}}}",
    '{Filter: {$gt: 3}, Schema: {$ref: "#/job"}, Prices: {$literal: {$usd: 5}}}',
    "{Prices: {$usd: 5}}",
    "Zip=01234 Urgent=True Wait=30s Steps[1].Tries=3 Ports.80=http",
    "Steps.$length.$gt=1 Tags.$contains=mail Gone.$exists=false ID:={$gt: 1}",
    "Steps.$contains.Name=send Steps.$contains.Tries.$gt=2",
    "Zip.$regex=[0-9]{5}",
    "Owner.Name=ann Owner.$value.Name=ann Owner.$type=main.User",
    "$.State=done",
    "$contains=Zip",
    "CreatedAt=2026-03-04 14:04:05.000000001 +0000 UTC",
  ])
    test(`${text} holds`, async () =>
      assert.deepEqual(await verdict(text), { problem: undefined, notes: [] }));

  for (const [text, problem] of [
    ["ID.$gt=9007199254740993", "ID: expected more than 9007199254740993, got 9007199254740993"],
    ["Wait.$lt=30s", "Wait: expected less than 30s, got 30000000000ns"],
    ["State.$gte=0", 'State: expected at least 0, got "done", which is not a number'],
    ["Meta.$lt=1", "Meta: expected less than 1, got null, which is not a number"],
    ["Gone.$lt=1", "Gone: expected less than 1, but there is no such field"],
    ["Ratio.$regex=1", "Ratio: expected text that matches /1/, got 0.1"],
    ["Tags.$length=1", "Tags: expected a length of 1, got 2"],
    ["Urgent.$length=0", "Urgent: expected a length of 0, got true, which has no length"],
    ["Tags.$contains=ma", 'Tags: expected something that contains "ma", got ["mail","日本😀"]'],
    ["Meta.$exists=false", "Meta: expected no such field, got null"],
    ["Gone.X.$exists=false", "Gone: there is no such field"],
    ["Steps[2].$exists=true", "Steps[2]: expected a value, but there is no such field"],
    ["Twins.Ab=1", "Twins.Ab: expected 1, but there is no such field"],
    ['{Label: "60s"}', 'Label: expected "60s", got "1m"'],
    ['{Ratio: "0.1"}', 'Ratio: expected "0.1", got 0.1'],
    ["{Filter: {$gt: 2}}", "Filter.$gt: expected 2, got 3"],
    ['{$literal: {state: "done"}}', 'state: expected "done", but there is no such field'],
    ["Owner.Name.$exists=false", 'Owner.Name: expected no such field, got "ann"'],
    ["State.$regex=[0-9]", 'State: expected text that matches /[0-9]/, got "done"'],
    [
      "Steps.$contains.Tries=2",
      `Steps: expected something that contains {"Tries":2}, got ${JSON.stringify(JOB.Steps)}`,
    ],
    ['{Tags: ["mail"]}', "Tags: expected 1 element, got 2"],
  ])
    test(`${text} does not`, async () => assert.equal((await verdict(text)).problem, problem));

  for (const [text, message, hint] of [
    ["{N: {$lenght: 1}}", /unknown operator \$lenght at N/, /did you mean \$length/],
    ["{N: {$gt: 0, $bogus: 1}}", /unknown operator \$bogus/, /the operators are \$gt/],
    ["{$gt: 1, Name: 2}", /the field Name stands beside the operator \$gt/],
    ["{$gt: true}", /\$gt takes a number/],
    ["{$gt: NaN}", /\$gt takes a number/],
    ["At.$lt=2026-03-04T15:04:05", /\$lt at At takes/, /the zone is missing/],
    ['{$regex: "("}', /takes a regular expression/],
    ["{$regex: 1}", /takes a pattern/],
    ["{$length: -1}", /takes a whole number/],
    ['{$length: {$gt: "1s"}}', /takes a whole number/],
    ['{$exists: "yes"}', /takes true or false/],
    ["Tags[]=a", /names no one element/],
    ["ID>5", /is not a check/, /write 'ID.\$gt=5'/],
    ["Steps[0].Tries <= 5", /is not a check/, /Tries.\$lte=5/],
    ["ID==5", /is not a check/, /write ID=5/],
    ["ID = 5", /is not a check/, /write ID=5/],
    ["State!=failed", /is not a check/, /what the value must be/],
    ["State.$contains=", /nothing follows \$contains= at State/],
    ["State.$regex=", /nothing follows \$regex=/],
    ["", /bad JSON/],
    ["want.json", /is not JSON/, /@want.json/],
  ])
    test(`${text} is refused`, () =>
      assert.rejects(verdict(text), { code: "input", message, ...(hint && { hint }) }));

  test("a key that is far from every operator is data, and a mismatch says so", async () => {
    const { problem } = await verdict("{Ratio: {$eq: 0.1}}");
    assert.match(
      problem,
      /^Ratio: expected {"\$eq":0.1}, got 0.1 \(\$eq was taken as a key: the operators are \$gt/,
    );
  });

  test("a key in another spelling is found, with a note", async () => {
    assert.deepEqual(await verdict("{created_at: {$exists: true}}", "urgent=0"), {
      problem: "Urgent: expected 0, got true",
      notes: ["created_at was taken as the key CreatedAt", "urgent was taken as the key Urgent"],
    });
  });

  test("a whole value with an operator is not replaced by a later one", async () => {
    assert.deepEqual(await verdict("{Ratio: {$gt: 1}}", "{Urgent: true}"), {
      problem: "Ratio: expected more than 1, got 0.1",
      notes: [],
    });
    assert.equal((await verdict("{Ratio: 1}", "{Urgent: true}")).problem, undefined);
  });

  test("a selection leads into an interface as a check does", () => {
    for (const path of ["Owner.Name", "Owner.$value.Name", "$.Owner.Name"])
      assert.equal(selectPart(JOB, parsePath(path), Error), "ann");
  });

  test("numbers are ordered as their digits are", () => {
    const scaled = fc.tuple(fc.bigInt(-(10n ** 25n), 10n ** 25n), fc.integer({ min: 0, max: 6 }));
    const decimal = ([digits, shift]) => new Decimal(`${digits}e-${shift}`);
    const exact = ([digits, shift]) => digits * 10n ** BigInt(6 - shift);
    const property = fc.property(scaled, scaled, (a, b) => {
      const order = boundOf(decimal(b)).compare(decimal(a));
      return order === Math.sign(Number(exact(a) - exact(b)));
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });
});

describeGo("checks against Go", () => {
  const shop = sharedPeer("shop");
  const batch = async (lines, ...flags) => {
    const { code, stdout, stderr } = await rpc("batch", shop.address, ...flags, { input: lines.join("\n") });
    return {
      code,
      stderr,
      results: stdout
        .trimEnd()
        .split("\n")
        .map((line) => JSON.parse(line)),
    };
  };

  test("a bad operator runs nothing, and a selection takes any spelling", async () => {
    const ticket = ["call", shop.address, "Shop.Ticket", "front"];
    await fails(2, /unknown operator \$gtee/, ...ticket, "--expect", "{Number: {$gtee: 1}}");
    assert.equal(await succeeds(...ticket, "--select", "number", "--expect", "{$lt: 2}"), "1");
  });

  test("an item straight after a check is refused rather than sent", async () => {
    const get = ["call", shop.address, "Shop.Get"];
    for (const check of [["--expect", "ID=7"], ["--expect=ID=7"]])
      await fails(2, /Password=... follows --expect/, ...get, "ID=7", ...check, "Password=x");
    await succeeds(...get, "--expect", '{"ID": 7}', "ID=7");
  });

  test("with --go, bytes in JSON are counted as bytes", async () => {
    await using go = await startPeer("shop", "-json");
    const get = ["call", `jsonrpc://${go.address}`, "Shop.Get", "ID=7", "--go", join(PEERS, "shop")];
    await succeeds(...get, "--expect", "Receipt.$length=2 Receipt=AP8= From=10.0.0.1");
  });

  test("with --go, a constant is checked by its name", async () => {
    await using go = await startPeer("jobqueue");
    const server = [go.address, "--go", join(PEERS, "jobqueue")];
    const submit = ["Queue.Submit", "Name=a", "Priority=Urgent"];
    await succeeds("call", ...server, ...submit, "--select", "Priority", "--expect", "Urgent");
    await succeeds("wait", ...server, "Queue.List", "Limit=1", "--expect", "Jobs.$contains.Priority=urgent");
    await succeeds("bench", ...server, ...submit, "-n", "2", "--expect", "Priority=Urgent");
    const input = `${submit.join(" ")} --expect {Priority: "Urgent"}\n${submit.join(" ")} --expect Priority=Low`;
    for (const command of ["batch", "repl"]) {
      const { code, stdout, stderr } = await rpc(command, ...server, { input });
      assert.equal(code, 5);
      assert.deepEqual((stdout + stderr).replaceAll("\\", "").match(/expected "[^\n"]*"[^\n"]*/g), [
        'expected "Low" (0), got 2',
      ]);
    }
  });

  test("lines carry expectations, and use --var", async () => {
    const { code, results } = await batch(
      [
        "$o = Shop.Get ID=$id --expect ID=$id --expect 'Wait=1m30s Receipt.$length=2'",
        'Shop.Get ID=${o.id} --expect {Placed: $o.Placed, ID: {$gte: ${id}}, Wait: {$lt: "2m"}}',
        "Shop.Ticket ${desk}-${id} --expect=Desk=007-7",
        'Shop.Get Password=$desk --expect-error "no order for 007"',
        '{"method": "Shop.Get", "args": $query, "expect": {"ID": {"$gte": ${id}}, "Price": 9}}',
        "Shop.Get ID=7 --expect Receipt.$length=4",
        "Shop.Get --expect ID=7 Price=2",
        "Shop.Ticket ${dsek}",
        "Shop.Ticket a --expect",
      ],
      ...["--var", "id=7", "--var", "desk=007", "--var", "query:={ID: 8}", "--ignore", "Price"],
    );
    assert.deepEqual(
      [code, ...results.map((each) => each.code)],
      [5, undefined, undefined, undefined, "remote", undefined, "expectation", "input", "input", "input"],
    );
    assert.equal(results[3].expected, true);
    assert.match(results[6].error, /Price=2 follows --expect/);
  });

  test("a lone item in brackets gets the result before it", async () => {
    await using go = await startPeer("netrpc");
    const input = "Arith.Multiply A=2 B=3\nTest.Echo at[lat]=${_} --expect At.Lat=6";
    await succeeds("batch", go.address, { input });
  });

  test("a bad --var runs nothing", () =>
    fails(2, /--var takes NAME=VALUE/, "batch", shop.address, "--var", "$id=7"));
});
