import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { before, describe, test } from "node:test";
import { gzipSync } from "node:zlib";
import { notesOnGob } from "../../../../cli/commands/decode/forms/found-gob.ts";
import { unwrapGob } from "../../../../cli/commands/decode/forms/unwrap.ts";
import { GobDecoder } from "../../../../lib/mod.ts";
import { fails, rpc, startRpc, succeeds } from "../../../support/command.ts";
import { describeGo, PEERS, peerPath } from "../../../support/go.ts";
import { SEED } from "../../../support/oracle.ts";
import { run } from "../../../support/process.ts";
import { seeded } from "../../../support/random.ts";

const LIMIT = 2 ** 20;
const found = (input) => unwrapGob(Buffer.from(input), LIMIT);
const notes = (input) => notesOnGob(found(input), "it").join("\n");

/** The `Path` of each value that the input holds. */
function pathsIn(input) {
  const { streams, isWhole } = found(input);
  assert.ok(isWhole);
  return streams.map((stream) => {
    const decoder = new GobDecoder();
    decoder.push(stream);
    return decoder.next().value.Path;
  });
}

describe("what database clients print", () => {
  // The output of each real client, as Latin-1, for rows that hold the values of test/peers/stored and a null.
  const samples = JSON.parse(readFileSync(new URL("./client-output.json", import.meta.url), "utf8"));
  const latin1 = (text) => Buffer.from(text, "latin1");

  for (const [group, paths] of [
    ["twoValues", ["/café", "/b"]],
    ["oneValue", ["/café"]],
  ])
    for (const [client, text] of Object.entries(samples[group]))
      test(client, () => {
        assert.deepEqual(pathsIn(latin1(text)), paths);
        const hasRawBytes = text.includes("\x01");
        if (!hasRawBytes) assert.deepEqual(pathsIn(latin1(text.replaceAll("\n", "\r\n"))), paths);
      });

  test("the notes name the column that was read, and those that were not", () => {
    assert.equal(
      notes(latin1(samples.twoValues.psql)),
      'read it as gob in hex in the column "data"\npassed over what is not gob: the column "id"; the column "who"',
    );
  });

  test("a row that is not gob is kept, to fail in its turn", () => {
    const { streams, isWhole } = found(`${samples.twoValues["psql -At"]}\\x00ff\n`);
    assert.deepEqual([streams.length, isWhole], [3, false]);
  });

  test("a damaged row of a table with two columns is not passed over", () => {
    const [cell] = samples.twoValues["psql -At"].split("\n");
    const rows = (...ids) =>
      ids.map((id, index) => `${id}|${index === 1 ? cell.slice(0, 40) : cell}\n`).join("");
    for (const text of [
      ` id | data\n----+-----\n${rows(" a ", " b ", " c ")}(3 rows)\n`,
      rows(1, 2, 3),
      rows("a", "b", "c"),
    ]) {
      const { streams, isWhole } = found(text);
      assert.deepEqual([streams.length, isWhole], [2, false], text);
    }
  });

  test("a blob that sqlite3 has cut short", () => {
    assert.throws(() => found(latin1(samples.cutShort.sqlite3)), { hint: /first zero byte/ });
  });
});

describeGo("stored gob", () => {
  const go = {};
  before(async () => {
    const samples = JSON.parse((await run([peerPath("stored")])).stdout);
    for (const [name, text] of Object.entries(samples)) go[name] = Buffer.from(text, "base64");
  });
  const wrapped = (text, width, end) => text.replace(new RegExp(`.{1,${width}}`, "g"), `$&${end}`);
  const TEXT_FORMS = [
    (bytes) => bytes.toString("base64"),
    (bytes) => `${bytes.toString("base64url")}\n`,
    (bytes) => bytes.toString("base64").replace(/=/g, ""),
    (bytes) => wrapped(bytes.toString("base64"), 76, "\r\n"),
    (bytes) => JSON.stringify(bytes.toString("base64")),
    (bytes) => encodeURIComponent(bytes.toString("base64")),
    (bytes) => wrapped(bytes.toString("hex"), 60, "\n"),
    (bytes) => `0x${bytes.toString("hex").toUpperCase()}`,
    (bytes) => Buffer.from(`\ufeff${bytes.toString("base64")}\r\n`, "utf16le"),
    (bytes) => `\ufeff\\x${bytes.toString("hex")}`,
  ];

  test("as Go compresses and prints it", () => {
    for (const name of ["gzip", "zlib", "dump", "%q", "%v", "%#v", "% X"])
      assert.deepEqual(found(go[name]).streams, [go.raw], name);
  });

  test("any form inside any other", async () => {
    const random = seeded(SEED);
    for (let round = 0; round < 20; round++) {
      const { bytes } = await run([peerPath("gobcheck"), "write", `${SEED + round}`, "2"]);
      for (const outer of TEXT_FORMS) {
        const inner = random.pick([...TEXT_FORMS, gzipSync, (same) => same]);
        const input = Buffer.from(outer(Buffer.from(inner(bytes))));
        assert.deepEqual(found(input).streams, [bytes], `${outer} of ${inner}`);
        assert.deepEqual(found(gzipSync(input)).streams, [bytes]);
      }
    }
  });

  test("CSV with semicolons, and with newlines in its cells", () => {
    const cell = (bytes) => `"${wrapped(bytes.toString("base64"), 76, "\n").trim()}"`;
    for (const separator of [",", ";"]) {
      const rows = [
        ["note", "data"],
        ['"a, ""b"";\nc"', cell(go.raw)],
        ["", cell(go.second)],
      ];
      assert.deepEqual(pathsIn(rows.map((row) => row.join(separator)).join("\r\n")), ["/café", "/b"]);
    }
  });

  test("a cookie, however it was copied", () => {
    const { streams } = found(go.cookie);
    for (const text of [
      `${go.cookie}\n`,
      `session=${go.cookie}`,
      `session="${go.cookie}"; Path=/`,
      `session=${encodeURIComponent(go.cookie)}`,
      `Cookie: theme=dark; session=${go.cookie}; _ga=GA1.2.3\r\n`,
      `HTTP/1.1 200 OK\r\nContent-Type: text/html; charset=utf-8\r\n${go.setCookie}\r\n\r\n`,
      `< ${go.setCookie.toString().toLowerCase().slice(0, 12)}${go.setCookie.subarray(12)}`,
      `# Netscape HTTP Cookie File\n\n#HttpOnly_localhost\tFALSE\t/\tFALSE\t0\tsession\t${go.cookie}\n`,
    ]) {
      assert.deepEqual(found(text).streams, streams, text);
      assert.match(notes(text), /securecookie.*signature was not checked/s);
    }
  });

  test("a cookie that cannot be read says why", () => {
    const likeZlib = Buffer.from("789cffffffffffffffffffff", "hex").toString("base64url");
    const byChance = Buffer.from(`1700000000|${likeZlib}|${"m".repeat(32)}`).toString("base64url");
    for (const text of [go.encrypted, `Cookie: a=b; session=${go.encrypted}`, byChance])
      assert.throws(() => found(text), { code: "input", message: /is encrypted/ });
    assert.throws(() => found(go.jsonCookie), { message: /holds JSON rather than gob: "ada"/ });
    assert.match(notes(`Cookie: a=${go.encrypted}; b=${go.cookie}`), /passed over.*"a".*is encrypted/);
  });

  test("decompression is bounded in all, and checked", () => {
    const bomb = gzipSync(Buffer.alloc(LIMIT + 1));
    for (const input of [bomb, gzipSync(bomb).toString("base64")])
      assert.throws(() => found(input), { message: /past the limit/, hint: /--max-message-size/ });
    const row = `${gzipSync(Buffer.concat(Array(2000).fill(go.raw))).toString("base64")}\n`;
    assert.equal(found(`1,${row}`.repeat(3)).isWhole, true);
    assert.throws(() => found(`1,${row}`.repeat(5)), { message: /past the limit/ });
    assert.throws(() => found(Buffer.concat([go.zlib, go.zlib])), { message: /other bytes follow/ });
    const damaged = Buffer.from(go.gzip);
    damaged[damaged.length - 5] ^= 1;
    assert.throws(() => found(damaged), { message: /gzip data is damaged/ });
  });

  test("other text holds no gob", () => {
    for (const text of ["hello", "aGVsbG8=", "cafe", '{"a":"b"}', "a=b; c=d", "1,2\n3,4\n", "[1 2 3]", "\n"])
      assert.equal(found(text), undefined, text);
  });

  test("the command names the form on stderr, and selects", async () => {
    const { code, stdout, stderr } = await rpc("decode", "--select", "user", "-r", { input: go.setCookie });
    assert.deepEqual([code, stdout], [0, "ada\n"]);
    assert.match(stderr, /^read stdin as gob in a gorilla.* in the value of "session"\n.*not checked/);
    await fails(5, /--select, value 1: there is no Nope/, "decode", "--select", "Nope", { input: go.raw });
    await fails(2, /is encrypted/, "decode", { input: go.encrypted });
    await fails(2, /middle of value 1/, "decode", { input: go.raw.subarray(0, -3).toString("base64") });
  });

  test("raw gob is printed as it comes, and a client's newline after it is named", async () => {
    await using command = startRpc("decode", "--select", "Path");
    command.child.stdin.write(go.raw);
    assert.deepEqual(await command.lines(1), ['"/café"']);
    command.child.stdin.end(Buffer.concat([go.second, Buffer.from("\n")]));
    const { code, stdout, stderr } = await command.result;
    assert.deepEqual([code, stdout], [0, '"/café"\n"/b"\n']);
    assert.equal(stderr, "passed over a newline after the gob in stdin\n");
  });

  const VISIT = '{"Path":"/café","From":"192.0.2.7","Share":0.1,"Limit":null,"At":"2023-11-14T22:13:20Z"}';
  for (const [origin, path] of [
    ["source", () => join(PEERS, "stored")],
    ["an executable", () => peerPath("stored")],
  ])
    test(`--go reads the types from ${origin} with no RPC methods`, async () => {
      const input = Buffer.concat([go.raw, go.byHost, found(go.cookie).streams[0]]);
      assert.deepEqual((await succeeds("decode", "--go", path(), { input })).split("\n"), [
        VISIT,
        `{"a":[${VISIT}]}`,
        `{"last":{"$type":"main.Visit","$value":${VISIT}},"user":"ada"}`,
      ]);
    });

  test("--select takes a field's json tag, as it does on a call", async () => {
    const decode = ["decode", "--go", join(PEERS, "stored"), "--select", "visited_at", { input: go.raw }];
    assert.equal(await succeeds(...decode), '"2023-11-14T22:13:20Z"');
  });

  test("--go does not guess between namesakes, and says when it has no such type", async () => {
    const decode = ["decode", "--go", peerPath("stored"), { input: go.archived }];
    await fails(2, /may be main.Visit or peers\/stored\/archive.Visit\n.*--type/, ...decode);
    assert.equal(await succeeds(...decode, "--type", "archive.Visit"), '{"Path":"/old","Limit":null}');
    const { stdout, stderr } = await rpc("decode", "--go", peerPath("gobfile"), { input: go.archived });
    assert.equal(stdout, '{"Path":"/old","Limit":0}\n');
    assert.match(stderr, /--go has no Visit with the fields Path, Limit/);
  });
});
