// A project that has nothing but the package generates a client, compiles it, and calls Go with it.
import assert from "node:assert/strict";
import { cpSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { peerPath } from "../support/go.ts";
import { startOracle } from "../support/oracle.ts";
import { describeWith, ROOT, run, tempDir, tool } from "../support/process.ts";

const TSCONFIG = {
  compilerOptions: {
    strict: true,
    target: "es2022",
    module: "nodenext",
    types: [],
    skipLibCheck: false,
    declaration: true,
    exactOptionalPropertyTypes: true,
    noUncheckedIndexedAccess: true,
    noUnusedLocals: true,
    verbatimModuleSyntax: true,
  },
};

const WRONG_CALLS = [
  "Real.Trip({ From: { Lat: 'north' } })",
  "Real.Trip({ Form: {} })",
  "Real.Tree({ Left: { Kids: [{ Value: 1n }] } })",
  "Real.Namesakes({ Ours: 7 })",
  "Real.Event({ Created: 5 })",
  "Real.Tagged({ user_id: 1 })",
  "Real.Numbers({ Int: 1.5 })",
  "Real.Tirp({})",
  "(await Real.Event({})).Deleted.seconds",
];

const WRONG = `import type { Services } from "./api.js"; declare const Real: Services["Real"];
${WRONG_CALLS.join(";\n")};
`;

const programFor = (addresses) => `
import { dial, stringifyJson, Time } from "netrpc-cli";
import { bind, type Tree } from "./api.js";

for (const address of ${JSON.stringify(addresses)}) {
  await using client = await dial(address);
  const { Real } = bind(client);
  const tree: Tree = await Real.Tree({ Value: 1, Left: { Kids: [{ Label: "leaf" }] } });
  const event = await Real.Event({ Created: "2024-05-06T07:08:09.000000001Z", Payload: Uint8Array.of(255), Limit: 7 });
  const tagged = await Real.Tagged({ UserID: 7, Count: 2n ** 62n + 1n, Name: "name" });
  const numbers = await Real.Numbers({ Int: 10n ** 30n, Price: "19.99" });
  const pages = await Real.Pages({ Points: { Value: { All: new Map([[3, { Lat: 1.5 }]]) } } });
  console.log(stringifyJson([
    tree.Left?.Kids[0]?.Label, tree.Right, tree.Kids,
    event.Created instanceof Time && event.Created.nanoseconds, event.Payload[0], event.Limit, event.Remark,
    tagged.UserID, tagged.Count, tagged.Name, tagged.Title,
    numbers.Int, numbers.Price, pages.Points.Value.All.get(3),
  ]));
}
`;

const EXPECTED =
  '["leaf",null,[],1,255,7,null,7,4611686018427387905,"name","",1000000000000000000000000000000,"19.99",{"Lat":1.5,"Lng":0}]';

/** npm's own settings, but not those that describe the package whose script is running. */
const npmSettings = Object.keys(process.env).filter((name) =>
  /^npm_(package|lifecycle|config_local)/.test(name),
);
const env = Object.fromEntries(npmSettings.map((name) => [name, undefined]));

async function output(cwd, ...command) {
  const { code, stdout, stderr } = await run(command, { cwd, env });
  assert.equal(code, 0, `${command.join(" ")}\n${stdout}${stderr}`.slice(0, 6000));
  return stdout.trim();
}

/** Packs a copy, since other tests may be running the checkout's own build. */
async function install(app) {
  using copy = tempDir();
  const leftOut = [".git", "node_modules", "dist", "test"];
  for (const name of readdirSync(ROOT).filter((each) => !leftOut.includes(each)))
    cpSync(join(ROOT, name), copy.file(name), { recursive: true });
  symlinkSync(join(ROOT, "node_modules"), copy.file("node_modules"));
  const tarball = (await output(copy.path, "npm", "pack", "-s")).split("\n").at(-1);
  await output(app.path, "npm", "install", "--offline", "--no-audit", copy.file(tarball));
}

describeWith(["go", "npm"], "a generated client in an installed package", () => {
  test("compiles strictly, refuses wrong arguments, and calls Go on Node, Bun and Deno", async () => {
    using gob = startOracle(peerPath("realtypes"), "gob", 0);
    using json = startOracle(peerPath("realtypes"), "jsonrpc", 0);
    using rpcx = startOracle(peerPath("realtypes"), "rpcx", 0);
    const addresses = [];
    for (const peer of [gob, json, rpcx])
      addresses.push(`${peer.scheme}://${(await peer.nextLine()).address}`);
    using app = tempDir({
      "package.json": '{"type":"module"}',
      "tsconfig.json": JSON.stringify(TSCONFIG),
      "program.ts": programFor(addresses),
      "wrong.ts": WRONG,
    });
    await install(app);
    await output(
      app.path,
      "node",
      "node_modules/.bin/rpc",
      "gen",
      "ts",
      "--go",
      peerPath("realtypes"),
      "--out",
      "api.ts",
    );

    // The compiler writes its output despite errors, and each wrong call must be all that it complains of.
    const { stdout } = await run([tool("tsc"), "--pretty", "false"], { cwd: app.path });
    const places = stdout.match(/^\S[^,:]*/gm);
    assert.deepEqual(
      places,
      WRONG_CALLS.map((_, index) => `wrong.ts(${index + 2}`),
      stdout,
    );

    const expected = addresses.map(() => EXPECTED).join("\n");
    assert.equal(await output(app.path, "node", "program.js"), expected);
    assert.equal(await output(app.path, tool("bun"), "program.js"), expected);
    assert.equal(await output(app.path, tool("deno"), "run", "--allow-net", "program.js"), expected);
  });
});
