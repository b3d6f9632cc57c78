// biome-ignore-all lint/suspicious/noTemplateCurlyInString: These are the command's variables.
// Varied load and thresholds, judged by a Go server that counts the calls for each key.
import assert from "node:assert/strict";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { readWorkload } from "../../../../cli/commands/bench/read-workload.ts";
import { judgeThresholds } from "../../../../cli/commands/bench/thresholds.ts";
import { dial } from "../../../../lib/mod.ts";
import { fails, rpc, shellWithRpc, succeeds } from "../../../support/command.ts";
import { describeGo, sharedPeer } from "../../../support/go.ts";
import { ROOT, tempDir } from "../../../support/process.ts";
import { describeRegistries, shared, startRedis } from "../../../support/registries.ts";
import { portOf } from "../../../support/servers.ts";

const USERS =
  '{"Key":"ann","Value":"Zoë","Age":31}\n\n# A comment.\n{"Key":"bob","Tags":["a"]}\n{"Key":"cy"}\n';
const NOTHING = { Entries: {}, Puts: {}, Gets: {} };

describeGo("rpc bench with varied calls", () => {
  const go = sharedPeer("store");
  const bench = async (...words) => JSON.parse(await succeeds("bench", go.address, "--json", ...words));
  const received = async () => {
    await using client = await dial(go.address);
    return await client.call("Store.Reset", {});
  };

  test("a counter and a UUID give each call its own key and value, after a warm-up too", async () => {
    const words = ["Key=user-${n}", "Age=$n", "Value=$uuid", "Tags[]=$uuid", "--vary"];
    await bench("Store.Put", ...words, "-n", "300", "--warmup", "20", "--connections", "3");
    const { Entries, Puts } = await received();
    assert.deepEqual(Puts, Object.fromEntries(Array.from({ length: 320 }, (_, i) => [`user-${i + 1}`, 1])));
    assert.equal(new Set(Object.values(Entries).map(({ Value }) => Value)).size, 320);
    const { Age, Value, Tags } = Entries["user-7"];
    assert.match(Value, /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/);
    assert.deepEqual([Age, Tags], [7, [Value]]);
  });

  test("without a flag that asks for it, a variable is text", async () => {
    const { code, stdout, stderr } = await rpc(
      "bench",
      go.address,
      "Store.Put",
      "Key=${n}",
      "-n",
      "3",
      "--json",
    );
    assert.deepEqual([code, (await received()).Puts], [0, { "${n}": 3 }]);
    assert.match(stderr, /\$n is sent as text/);
    assert.equal(
      Object.keys(JSON.parse(stdout)).join(),
      "calls,ok,failed,seconds,callsPerSecond,latencyMs,histogram,errors",
    );
  });

  test("rows are taken in turn, at a rate too, and items override them", async () => {
    using dir = tempDir({ users: Buffer.from(`\ufeff${USERS.replaceAll("\n", "\r\n")}`, "utf16le") });
    await bench("Store.Put", "Age=5", "--data", dir.file("users"), "-n", "7", "--rate", "1000");
    const { Entries, Puts } = await received();
    assert.deepEqual(Puts, { ann: 3, bob: 2, cy: 2 });
    assert.deepEqual(
      [Entries.ann, Entries.bob.Tags],
      [{ Key: "ann", Value: "Zoë", Age: 5, Tags: [] }, ["a"]],
    );
  });

  test("a mix keeps its weights, takes each method through every row, and reports by method", async () => {
    using dir = tempDir({ mix: "# Mostly reads.\n2 Store.Get Key=$row.Key\n" });
    const mix = ["--mix", `@${dir.file("mix")}`, "--mix", "Store.Put $row --expect {$lte:3}"];
    const { methods } = await bench(...mix, "--data", "-", "-n", "90", { input: USERS });
    const { Puts, Gets } = await received();
    assert.deepEqual(
      [Puts, Gets],
      [
        { ann: 10, bob: 10, cy: 10 },
        { ann: 20, bob: 20, cy: 20 },
      ],
    );
    assert.deepEqual(
      methods.map(({ method, ok }) => [method, ok]),
      [
        ["Store.Get", 60],
        ["Store.Put", 30],
      ],
    );
  });

  test("a line's expectation is its own", async () => {
    const mix = ["--mix", "Store.Get Key=a --expect Age=1", "--mix", "Store.Put Key=b"];
    const { code, stdout } = await rpc("bench", go.address, ...mix, "-n", "2");
    await received();
    assert.equal(code, 5);
    assert.match(
      stdout,
      /Methods\n {2}Store.Get {2}1 call \(0 ok, 1 failed\).*\n {2}Store.Put {2}1 call \(1 ok/,
    );
  });

  test("a row that does not fit is refused by its line, before any call", async () => {
    const refuses = (message, row, ...words) =>
      fails(2, message, "bench", go.address, ...words, "--data", "-", "-n", "1", { input: USERS + row });
    await refuses(/line 6 of stdin: Age: .*"old"/, '{"Age":"old"}', "Store.Put");
    await refuses(
      /--mix number 2, with line 6 of stdin: Kye/,
      '{"Kye":"a"}',
      "--mix",
      "Store.Get",
      "--mix",
      "Store.Put $row",
    );
    await refuses(/line 6 of stdin: .*there is no Key/, "{}", "Store.Get", "Key=$row.Key");
    assert.deepEqual(await received(), NOTHING);
  });

  test("a missed threshold exits 5 and is named; failures within the share exit 0", async () => {
    const quarterFails = ["--mix", "3 Store.Put Key=a", "--mix", "Store.Put Age=-1", "-n", "40", "--json"];
    const run = (...flags) => rpc("bench", go.address, ...quarterFails, ...flags);
    const missed = await run("--max-errors", "24.9%", "--max-p99", "1h", "--min-rate", "1e9");
    assert.equal(missed.code, 5);
    assert.match(
      missed.stderr,
      /^error: .*10 of 40 calls failed \(25%\).*24.9%\nerror: .*--min-rate is 1000000000\n$/,
    );
    const [p99, errors] = JSON.parse(missed.stdout).thresholds;
    assert.deepEqual([p99.met, errors], [true, { name: "max-errors", limit: 24.9, actual: 25, met: false }]);
    assert.equal((await run("--max-errors", "25%")).code, 0);
    assert.equal((await run("--max-p99", "1h")).code, 1);
    await received();
  });

  test("a threshold that could be read two ways, or never be met, is refused", async () => {
    await fails(2, /unit too, as in 50ms/, "bench", "Arith.Multiply", "--max-p99", "50");
    await fails(2, /such as 0.5%/, "bench", "Arith.Multiply", "--max-errors", "0.01");
    await fails(
      2,
      /cannot be met at --rate 10/,
      "bench",
      "Arith.Multiply",
      "--rate",
      "10",
      "--min-rate",
      "11",
    );
  });

  test("the examples of the manual run", async () => {
    const page = readFileSync(join(ROOT, "docs/load.md"), "utf8").replaceAll(
      ":1234",
      `:${portOf(go.address)}`,
    );
    // The last one lasts half a minute, and judges the machine's speed.
    const examples = [...page.matchAll(/^```sh\n([\s\S]*?)^```/gm)].slice(0, -1).map(([, text]) => text);
    using shell = shellWithRpc();
    const { code, stderr } = await shell.run(`set -e\n${examples.join("")}`);
    assert.deepEqual([code, stderr], [0, ""]);
    const { Puts } = await received();
    assert.deepEqual([Puts["user-100"], Puts["user-1000"], Puts.ann], [11, 1, 150]);
  });
});

describeGo("rpc bench with a note for every call", () => {
  const go = sharedPeer("netrpc");

  test("shows the first few, and says so", async () => {
    const words = ["Test.IsBlob", "Data=abcd${row}", "--data", "-", "-n", "20"];
    const { stderr } = await rpc("bench", go.address, ...words, { input: "1000\n1001\n1002\n1003\n1004\n" });
    assert.match(stderr, /^(Data was read as base64.*\n){3}more notes .* are left out\n$/);
  });
});

describe("a workload", () => {
  const read = (words, flags) => readWorkload(words, { address: ":1", flags: {} }, flags);

  test("is refused where it would not do what was asked", async () => {
    using dir = tempDir({ rows: '{"Key":"a"}\n', broken: '{}\n{"Key":\n', array: "[\n{}\n]\n", empty: "\n" });
    const data = dir.file("rows");
    for (const [message, words, flags] of [
      [/--vary would have no effect/, ["S.Put", "Key=user-"], { vary: true }],
      [/--data would have no effect/, ["S.Put", '{"Key":"a"}'], { data }],
      [/--data would have no effect/, [], { data, mix: ["S.Put Key=$n"] }],
      [/\$n stands in quotes/, ["S.Put", '{"Key":"k${n}","Age":$n}'], { vary: true }],
      [/\$uuid stands in quotes/, [], { mix: ['S.Put Key="$uuid"'] }],
      [/\$count names no variable/, ["S.Put", "Age=$count"], { vary: true }],
      [/\$row has no value/, ["S.Put", "$row"], { vary: true }],
      [/line 2 of .*broken: /, ["S.Put"], { data: dir.file("broken") }],
      [/line 1 of .*array: /, ["S.Put"], { data: dir.file("array") }],
      [/empty is empty/, ["S.Put"], { data: dir.file("empty") }],
      [/stdin can be read only once/, ["S.Put", "Value=@-"], { data: "-" }],
      [/the weight 0 is not/, [], { mix: ["0 S.Get"] }],
      [/the weight 90% is not/, [], { mix: ["90% S.Get", "S.Put"] }],
      [/the weight 0.5 is not/, [], { mix: ["0.5 S.Get"] }],
      [/--mix number 2: no method/, [], { mix: ["S.Get", "3"] }],
      [/"S.Get" has no place/, ["S.Get"], { mix: ["S.Put"] }],
      [/--type is one method's/, [], { mix: ["S.Get", "S.Put"], type: "int" }],
      [/cannot use \$n/, [], { mix: ["S.Put --expect $n"] }],
      [/number 2: a one-way call has no reply/, [], { mix: ["S.Get", "S.Put --oneway"], expect: ["2"] }],
      [/number 1: a one-way call has no reply/, [], { mix: ["S.Put --oneway"], select: "Key" }],
      [/number 1: a one-way call has no reply/, [], { mix: ["S.Get --expect 2"], oneway: true }],
    ])
      await assert.rejects(read(words, flags), { code: "input", message });
  });

  test("takes a method's name as rpc call does", async () => {
    assert.deepEqual((await read(["Store/Put", "Key=$n"], { vary: true })).methods, ["Store.Put"]);
    assert.deepEqual((await read([], { mix: ["2 Store/Get"] })).methods, ["Store.Get"]);
  });

  test("reads a file in its argument once", async () => {
    using dir = tempDir({ value: '{"Key": $uuid, "Value": "kept"}' });
    const workload = await read(["S.Put", `@${dir.file("value")}`], { vary: true });
    rmSync(dir.file("value"));
    const [first, second] = [1, 2].map(() => workload.next().nextArgument());
    assert.equal(second.Value, "kept");
    assert.notEqual(first.Key, second.Key);
  });

  test("gives each line exactly its share of every round", async () => {
    for (const weights of [
      [1, 9],
      [9, 1],
      [1, 1, 50],
      [7, 2, 3, 5],
      [2, 70, 28],
    ]) {
      const workload = await read([], { mix: weights.map((weight, index) => `${weight} S.M${index}`) });
      const counts = weights.map(() => 0);
      for (const weight of weights)
        for (let i = 0; i < weight; i++) counts[workload.next().settings.method.at(-1)]++;
      assert.deepEqual(counts, weights);
    }
  });
});

describe("a threshold", () => {
  const met = (summary, flags) => judgeThresholds(summary, flags).map(({ threshold }) => threshold.met);
  const summary = { calls: 1000, failed: 7, callsPerSecond: 500, latencyMs: { p99: 20 } };

  test("is met at its limit, and missed just past it", () => {
    assert.deepEqual(met(summary, { maxP99: 20, maxErrors: 0.7, minRate: 500 }), [true, true, true]);
    assert.deepEqual(met(summary, { maxP99: 19.99, maxErrors: 0.69, minRate: 500.1 }), [false, false, false]);
  });

  test("is not met by a run with no calls", () => {
    assert.deepEqual(met({ ...summary, calls: 0, failed: 0 }, { maxP99: 20, maxErrors: 1 }), [false, false]);
  });
});

describeRegistries("rpc bench with a mix on a cluster", () => {
  const redis = shared(() => startRedis());

  test("reaches the servers of each service, and sends each key once", async () => {
    using dir = tempDir();
    await using _first = await redis.join("/mixed", "-journal", dir.file("first"));
    await using _second = await redis.join("/mixed", "-journal", dir.file("second"));
    await using other = await redis.join("/mixed", "-service", "Other");
    const mix = ["--mix", "3 Node.Work ID=job-${n}", "--mix", "Other.Where {}"];
    const report = JSON.parse(await succeeds("bench", redis.address("/mixed"), ...mix, "-n", "80", "--json"));
    const journals = ["first", "second"].map((name) =>
      readFileSync(dir.file(name), "utf8").match(/^job-\d+/gm),
    );
    assert.deepEqual([journals.flat().length, new Set(journals.flat()).size], [60, 60]);
    // The dry run before the calls takes the first turn, which is drawn at random.
    assert.ok([29, 30, 31].includes(journals[0].length), `${journals[0].length}`);
    assert.deepEqual(
      report.methods.map(({ ok }) => ok),
      [60, 20],
    );
    assert.equal(report.servers.find(({ address }) => address === other.listed).ok, 20);
  });
});
