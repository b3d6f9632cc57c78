// Installs the package outside the checkout, as a user would.
import assert from "node:assert/strict";
import { cpSync, mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { PEERS } from "../support/go.ts";
import { describeWith, ROOT, run, tempDir } from "../support/process.ts";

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

/** npm's own settings, but not those that describe the package whose script is running. */
const env = Object.fromEntries(
  Object.keys(process.env)
    .filter((name) => /^npm_(package|lifecycle|config_local)/.test(name))
    .map((name) => [name, undefined]),
);

async function output(cwd, ...command) {
  const { code, stdout, stderr } = await run(command, { cwd, env });
  assert.equal(code, 0, `${command.join(" ")}\n${stdout}${stderr}`);
  return stdout.trim();
}

/** The working tree's own files, as a repository of their own. */
async function copySources(to) {
  mkdirSync(to);
  const names = await output(
    ROOT,
    "git",
    "ls-files",
    "--cached",
    "--others",
    "--exclude-standard",
    "--",
    ".",
    ":!test",
  );
  for (const name of names.split("\n")) cpSync(join(ROOT, name), join(to, name));
  const git = [
    "git",
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.invalid",
    "-c",
    "commit.gpgsign=false",
  ];
  for (const words of [
    ["init", "-q"],
    ["add", "."],
    ["commit", "-qm", "test"],
  ])
    await output(to, ...git, ...words);
}

const SPECIFIERS = {
  async "npm pack"(source) {
    assert.equal(
      await output(source, "npm", "run", "-s", "rpc", "--", "call", "Arith.Multiply", '{"A":7,"B":8}'),
      "56",
    );
    return join(source, await output(source, "npm", "pack", "-s"));
  },
  "a git URL": (source) => `git+file://${source}`,
};

describeWith(["git", "npm"], "the installed package", () => {
  for (const [name, specifierOf] of Object.entries(SPECIFIERS)) {
    test(`from ${name}, the command and the typed library work on every runtime`, async () => {
      using source = tempDir();
      using app = tempDir({
        "package.json": '{"type":"module"}',
        "program.ts": PROGRAM,
        "service.js": MODULE,
      });
      await copySources(source.file("rpc"));
      await output(app.path, "npm", "install", "--prefer-offline", await specifierOf(source.file("rpc")));
      mkdirSync(app.file("node_modules/@types"), { recursive: true });
      symlinkSync(join(ROOT, "node_modules/@types/node"), app.file("node_modules/@types/node"));
      const tool = (name) => join(ROOT, "node_modules/.bin", name);
      await output(
        app.path,
        tool("tsc"),
        "--strict",
        "--module",
        "nodenext",
        "--target",
        "es2022",
        "--lib",
        "esnext",
        "--types",
        "node",
        "program.ts",
      );
      const rpc = app.file("node_modules/.bin/rpc");
      for (const runtime of [["node"], [tool("bun")], [tool("deno"), "run", "-A"]]) {
        assert.equal(await output(app.path, ...runtime, "program.js"), "56");
        assert.match(
          await output(app.path, ...runtime, rpc, "list", "--go", join(PEERS, "internal/service")),
          /Arith.Multiply/,
        );
        assert.equal(
          await output(app.path, ...runtime, rpc, "serve", "service.js", "--", rpc, "call", "Clock.Epoch"),
          '"1970-01-01T00:00:00Z"',
        );
      }
    });
  }
});
