// The packed package, installed outside the checkout, and the executable.
import assert from "node:assert/strict";
import { readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import * as library from "../../lib/mod.ts";
import { PEERS, sharedPeer } from "../support/go.ts";
import { copySources, output, runIn } from "../support/install.ts";
import { describeWith, ROOT, run, tempDir, tool } from "../support/process.ts";

const PROGRAM = `
import { dial, type Infer, loopbackPair, method, Server, t } from "netrpc-cli";

const Args = t.struct({ A: t.int, Words: t.slice(t.string) });
const args: Infer<typeof Args> = { A: 7, Words: ["x"] };
// @ts-expect-error: the reply is declared as an int
method({ args: Args, reply: t.int }, ({ Words }) => Words[0]);
// @ts-expect-error: the second parameter is a string
method({ params: [t.int, t.string] }, (a, b) => a * b);

const [near, far] = loopbackPair();
const server = new Server().register("S", {
  Typed: method({ args: Args, reply: t.int }, ({ A, Words }) => A * Words.length * 8),
  Untyped: ({ A }, { peerAddress }) => peerAddress + A,
});
void server.serveConnection(far);
await using client = await dial(near);
console.log(String(await client.call<number>("S.Typed", args)));
`;

const MODULE = `
import { method, t, Time } from "netrpc-cli";
export const Clock = { Epoch: method({ reply: t.time }, () => new Time(0)) };
`;

/** A service that tells how each exported class is named, and how the runtime prints it. */
const NAMES = `
import { inspect } from "node:util";
import * as library from "netrpc-cli";
const classes = Object.values(library).filter((value) => String(value).startsWith("class"));
const print = globalThis.Bun?.inspect ?? inspect;
export const Names = { All: () => classes.map((each) => each.name + " " + /class (\\w+)/.exec(print(each))[1]).sort() };
`;

const OVER_WEBSOCKET = `
import { demoServer, dial } from "netrpc-cli";
const server = demoServer();
const client = await dial(await server.listen("ws://127.0.0.1:0"));
console.log(String(await client.call("Arith.Multiply", { A: 7, B: 8 })));
await client.close();
await server.close();
`;

/** Lists the modules that a program on Bun has loaded. */
const SPY = `process.on("exit", () => console.error(Object.keys(require.cache).join("\\n")));`;

const RUNTIMES = [["node"], [tool("bun")], [tool("deno"), "run", "-A"]];
const MULTIPLY = ["Arith.Multiply", '{"A":7,"B":8}'];

describeWith(["git", "npm", "go"], "the package", () => {
  const go = sharedPeer("netrpc");
  const app = tempDir({
    "package.json": '{"type":"module"}',
    "program.ts": PROGRAM,
    "service.js": MODULE,
    "names.js": NAMES,
    "websocket.js": OVER_WEBSOCKET,
    "spy.cjs": SPY,
  });
  const clone = tempDir();
  const [rpc, installed] = [app.file("node_modules/.bin/rpc"), app.file("node_modules/netrpc-cli")];
  const inApp = (...command) => output(app.path, ...command);

  before(async () => {
    await copySources(clone);
    symlinkSync(join(ROOT, "node_modules"), clone.file("node_modules"));
    await inApp("npm", "install", "--offline", clone.file(await output(clone.path, "npm", "pack", "-s")));
  });

  after(() => {
    for (const folder of [clone, app]) folder[Symbol.dispose]();
  });

  const installedFiles = () =>
    readdirSync(installed, { recursive: true })
      .map((name) => join(installed, name))
      .filter((path) => statSync(path).isFile());

  async function loadedOnBun(...words) {
    const { code, stderr } = await runIn(app.path, tool("bun"), "--preload", "./spy.cjs", ...words);
    assert.equal(code, 0, stderr);
    return stderr.split("\n").filter((path) => path.includes("netrpc-cli/dist/"));
  }

  test("it is one package of under 10 MB, in whole disk blocks", () => {
    assert.deepEqual(readdirSync(app.file("node_modules")).sort(), [
      ".bin",
      ".package-lock.json",
      "netrpc-cli",
    ]);
    const blocks = installedFiles().reduce((sum, path) => sum + Math.ceil(statSync(path).size / 4096), 0);
    assert.ok(blocks * 4096 < 10e6, `it takes ${blocks * 4096} bytes`);
  });

  test("it has the licence of each package inside it, and no path of the build", () => {
    const licences = readFileSync(join(installed, "dist/LICENSES.txt"), "utf8");
    const everything = installedFiles()
      .map((path) => readFileSync(path, "latin1"))
      .join("\n");
    // The bundler heads each file's code with its path.
    const folders = new Set(
      [...everything.matchAll(/^\/\/ (.*node_modules\/(?:@[^/]+\/)?[^/]+)/gm)].map(([, path]) => path),
    );
    assert.ok(folders.size > 30);
    for (const folder of folders) {
      const { name, version } = JSON.parse(readFileSync(join(clone.path, folder, "package.json"), "utf8"));
      assert.ok(licences.includes(`== ${name} ${version} `), name);
    }
    assert.ok(!everything.includes(clone.path));
  });

  test("the command and the typed library work on every runtime", async () => {
    const nodeTypes = ["--types", "node", "--typeRoots", join(ROOT, "node_modules/@types")];
    await inApp(
      tool("tsc"),
      "--strict",
      "--module",
      "nodenext",
      "--target",
      "es2022",
      ...nodeTypes,
      "program.ts",
    );
    for (const runtime of RUNTIMES) {
      assert.equal(await inApp(...runtime, "program.js"), "56");
      assert.equal(
        await inApp(
          ...runtime,
          rpc,
          "call",
          go.address,
          ...MULTIPLY,
          "--go",
          join(PEERS, "internal/service"),
        ),
        "56",
      );
      assert.equal(
        await inApp(...runtime, rpc, "serve", "service.js", "--", rpc, "call", "Clock.Epoch"),
        '"1970-01-01T00:00:00Z"',
      );
    }
  });

  test("every exported class has its own name, in the executable too", async () => {
    const classes = Object.entries(library).flatMap(([name, value]) =>
      String(value).startsWith("class") ? name : [],
    );
    assert.ok(classes.includes("RpcError") && classes.includes("Time"));
    await output(clone.path, tool("bun"), "scripts/compile.ts");
    for (const command of [...RUNTIMES.map((runtime) => [...runtime, rpc]), [clone.file("dist/rpc")]]) {
      const names = await inApp(...command, "serve", "names.js", "--", rpc, "call", "Names.All");
      assert.deepEqual(JSON.parse(names), classes.map((name) => `${name} ${name}`).sort(), command[0]);
    }
  });

  test("a user of the library loads no React", async () => {
    const hasReact = (path) => readFileSync(path, "utf8").includes("node_modules/react/");
    assert.ok(installedFiles().some(hasReact));
    const loaded = await loadedOnBun("websocket.js");
    assert.ok(loaded.length > 1);
    assert.deepEqual(loaded.filter(hasReact), []);
  });

  test("a plain call on Bun loads only code that has bytecode", async () => {
    for (const flags of [[], ["--timeout", "5s"]]) {
      const loaded = await loadedOnBun(rpc, "call", go.address, ...MULTIPLY, ...flags);
      assert.ok(loaded.length > 1);
      assert.deepEqual(
        loaded.filter((path) => !installedFiles().includes(`${path}.jsc`)),
        [],
      );
    }
  });

  test("Deno needs only --allow-net, and reads the variables that it is allowed", async () => {
    const deno = [tool("deno"), "run", "--no-prompt", "--allow-net"];
    assert.equal(await inApp(...deno, "websocket.js"), "56");
    assert.equal(await inApp(...deno, rpc, "call", go.address, ...MULTIPLY, "--timeout", "30s"), "56");
    const allowed = await run([...deno, "--allow-env=RPC_ADDR", rpc, "call", ...MULTIPLY], {
      env: { RPC_ADDR: go.address },
    });
    assert.deepEqual([allowed.stdout, allowed.stderr], ["56\n", ""]);
    const refused = await runIn(
      app.path,
      ...deno,
      rpc,
      "call",
      go.address,
      "Arith.Multiply",
      "@package.json",
    );
    assert.match(refused.stderr, /--allow-read/);
    const unlisted = await runIn(app.path, ...deno, rpc, "list", go.address, "--reflect");
    assert.match(unlisted.stderr, /cannot be read\n.*run with -A/);
  });

  test("a call on Deno carries more than the socket's buffers hold", async () => {
    const text = "0123456789".repeat(800_000);
    writeFileSync(app.file("text"), text);
    const echo = ["call", go.address, "Test.Echo", "Name=@text", "--select", "Name"];
    assert.ok((await inApp(tool("deno"), "run", "-A", rpc, ...echo)) === JSON.stringify(text));
  });

  // Last, since it spoils the installed files.
  test("Bun reads the source where it cannot use the bytecode", async () => {
    for (const path of installedFiles().filter((each) => each.endsWith(".jsc"))) {
      // The header holds the version of the engine that wrote it.
      writeFileSync(path, readFileSync(path).fill(0xff, 0, 4));
    }
    assert.equal(await inApp(tool("bun"), rpc, "call", go.address, ...MULTIPLY), "56");
  });
});
