// Scripts that talk with real servers, each run alike by a batch and by the REPL.

import assert from "node:assert/strict";
import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { Inbox } from "../../../cli/script/inbox.ts";
import { fails, rpc, shellWithRpc } from "../../support/command.ts";
import { describeGo, sharedPeer, startPeer } from "../../support/go.ts";
import { goplsPath, goplsProject } from "../../support/gopls.ts";
import { describeOvsdb, startOvsdb } from "../../support/ovsdb.ts";
import { ROOT, run, tempDir } from "../../support/process.ts";
import { shared } from "../../support/registries.ts";
import { jsonLines } from "../../support/services.ts";
import { runScript, SCRIPT_COMMANDS } from "./support.ts";

const blockOf = (page, language) =>
  new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, "m").exec(
    readFileSync(join(ROOT, "docs", page), "utf8"),
  )[1];

describeGo("the real gopls", () => {
  const recipe = (language) => blockOf("language-server.md", language);
  const runRecipe = async (command) => {
    using project = goplsProject();
    using shell = shellWithRpc();
    symlinkSync(goplsPath(), shell.file("gopls"));
    writeFileSync(project.file("hover.rpc"), recipe("rpc"));
    writeFileSync(project.file("editor.json"), recipe("json"));
    return await run(["bash", "-c", command], { cwd: project.path, env: { ...project.env, ...shell.env } });
  };

  for (const command of SCRIPT_COMMANDS) {
    test(`gives ${command} a hover and a diagnostic, as the recipe says`, async () => {
      const line =
        command === "batch"
          ? recipe("sh")
          : recipe("sh").replace("batch", "repl").replace("hover.rpc", "< hover.rpc");
      const { code, stdout, stderr } = await runRecipe(line);
      const results = jsonLines(stdout).map((printed) => (command === "batch" ? printed.result : printed));
      assert.equal(code, 0, stdout + stderr);
      assert.ok(
        results.some((result) => /^(```go\n)?func Double\(n int\) int/.test(result)),
        stdout,
      );
      assert.deepEqual(results.find(Array.isArray), ["declared and not used: unused"]);
      assert.match(stderr, /the server called workspace\/configuration \{"items":/);
    });
  }

  test("says how to answer it, when nothing does", async () => {
    const { code, stdout, stderr } = await runRecipe(
      recipe("sh").replace("--serve editor.json", "--fail-fast"),
    );
    assert.deepEqual([code, jsonLines(stdout).at(-1).error], [1, "no views"]);
    assert.match(stderr, /workspace\/configuration .*, which was refused; --serve FILE answers it/);
  });
});

describeOvsdb("the real ovsdb-server", () => {
  const ovsdb = shared(startOvsdb);
  const script = `
    monitor --no-wrap Shop watch {Item: {columns: ["name"], select: {initial: false}}}
    transact --no-wrap ["Shop",
      {op: "insert", table: "Item", row: {name: $name, count: 2}},
      {op: "select", table: "Item", where: [["name", "==", $name]], columns: ["count"]}
    ] --select [1].rows
    \\receive update --select [0]
    transact Nope --expect-error "unknown database"`;

  for (const command of SCRIPT_COMMANDS) {
    test(`takes a transaction from ${command}, and pushes its update`, async () => {
      const { code, results, said } = await runScript(
        command,
        script,
        ovsdb.address,
        "--var",
        `name=${command}`,
      );
      assert.deepEqual([code, results], [0, [{}, [{ count: 2 }], "watch"]], said);
    });
  }
});

describeGo("the real birpc", () => {
  const peers = { birpc: sharedPeer("birpc"), jsonrpc: sharedPeer("birpc", "-codec", "json") };
  const script = "Work.Start Name=backup\n\\receive Client.Confirm --select Question";

  for (const [scheme, go] of Object.entries(peers)) {
    for (const command of SCRIPT_COMMANDS) {
      test(`calls ${command} back on ${scheme}`, async () => {
        using dir = tempDir({ "client.json": '{"Client.Confirm": "yes"}' });
        const { code, results, said } = await runScript(
          command,
          script,
          `${scheme}://${go.address}`,
          "--serve",
          dir.file("client.json"),
        );
        assert.deepEqual([code, results[0], results.length], [0, "started backup: yes", 2], said);
        assert.match(results[1], /backup/);
      });
    }

    test(`is found on ${scheme}`, async () => {
      assert.equal((await rpc("detect", go.address)).stdout, `${scheme}://${go.address}\n`);
    });
  }

  test("gets an answer that --go has checked", async () => {
    using dir = tempDir({
      "client.go":
        "package main\ntype Client struct{}\nfunc (Client) Confirm(question struct{}, answer *string) error { return nil }",
      "client.json": '{"Client.Confirm": {"Yes": true}}',
    });
    const flags = ["--serve", dir.file("client.json"), "--go", dir.file("client.go")];
    await fails(
      2,
      /client.json, Client.Confirm: .*string/,
      "call",
      `birpc://${peers.birpc.address}`,
      "Work.Start",
      ...flags,
    );
  });

  test("is refused with a note when nothing is served", () =>
    fails(
      1,
      /the server called Client.Confirm \{"Question".*--serve FILE answers it/,
      "call",
      `birpc://${peers.birpc.address}`,
      "Work.Start",
    ));
});

for (const kind of ["jsonrpc", "jsonrpc2", "lsp", "msgpackspec"]) {
  describeGo(`a ${kind} server that calls back`, () => {
    const go = sharedPeer("callback", "-kind", kind);
    const address = () => `${kind}://${go.address}`;
    const ask = (...params) => `ask ${kind === "jsonrpc" ? "--no-wrap " : ""}${JSON.stringify(params)}`;

    test("is answered by a module, and its messages are received in any order", async () => {
      using dir = tempDir({ "client.mjs": "export const add = (a, b) => a + b;" });
      const script = [
        "$later = \\receive add --select [1] --expect 4 &",
        ask("add", 1, 2),
        ask("add", 3, 4),
        "\\wait",
        "\\receive add",
        "\\receive asking --select [0]",
      ];
      const ran = await runScript("batch", script.join("\n"), address(), "--serve", dir.file("client.mjs"));
      const byLine = ran.printed.sort((a, b) => a.line - b.line).map(({ result }) => result);
      assert.deepEqual([ran.code, byLine], [0, [4, 3, 7, [1, 2], "add"]], ran.said);
      assert.match(ran.stderr, /^the server called add \[1,2\]\n.*\[3,4\]\n1 push went unread: asking; /);
    });
  });
}

describeGo("pushes", () => {
  const go = sharedPeer("rpcx");
  const address = () => `rpcx://${go.address}`;

  for (const command of SCRIPT_COMMANDS) {
    test(`${command} fails a \\receive that nothing meets, and takes a push only once`, async () => {
      const failure = async (lines) => {
        const { code, said } = await runScript(command, `Extra.Push N=1\n${lines}`, address());
        return `${code} ${said}`;
      };
      assert.match(
        await failure("\\receive News.Flash --expect bye --timeout 50ms"),
        /^4 .*no matching News.Flash came within 50.0 ms; in the last one, the value is not as expected/s,
      );
      assert.match(
        await failure("\\receive News.Flahs --timeout 50ms"),
        /^4 .*the server has sent News.Flash/s,
      );
      assert.match(
        await failure("\\receive News.Flash\n\\receive News.Flash --timeout 50ms"),
        /^4 .*"héllo".*no News.Flash came/s,
      );
      assert.match(await failure("\\receive Never --until 1s"), /^2 .*receive takes no --until/s);
    });
  }

  test("a \\receive ends with its connection", async () => {
    await using own = await startPeer("rpcx");
    const { printed } = await runScript(
      "batch",
      "\\receive Never &\nTest.Drop\n\\wait\n\\receive Never",
      `rpcx://${own.address}`,
    );
    assert.deepEqual(
      printed.map(({ code }) => code),
      ["connection", "connection", "connection"],
    );
  });

  test("a connection that takes the place of another is told", async () => {
    await using own = await startPeer("rpcx");
    const { stderr } = await runScript("batch", "Test.Drop\nArith.Multiply", `rpcx://${own.address}`);
    assert.match(stderr, /^the connection had ended, so this is a new one/);
  });

  test("--follow ends at its count, or at its timeout", async () => {
    const follow = async (...flags) => {
      const { code, stdout } = await rpc("call", address(), "Extra.Push", "N=3", "--follow", ...flags);
      return [code, jsonLines(stdout).map((line) => line.metadata?.n ?? line)];
    };
    assert.deepEqual(await follow("--count", "2"), [0, ["0", "1", 3]]);
    assert.deepEqual(await follow("--count", "4", "--timeout", "2s"), [4, ["0", "1", "2", 3]]);
    assert.deepEqual(await follow("--timeout", "2s"), [0, ["0", "1", "2", 3]]);
    await fails(2, /--count needs --follow/, "call", address(), "Extra.Push", "--count", "1");
    await fails(
      2,
      /--serve needs a server that makes requests/,
      "call",
      address(),
      "Extra.Push",
      "--serve",
      "x.json",
    );
  });
});

describe("the queue of messages", () => {
  test("is bounded, and a flood does not push out a rare message", () => {
    const inbox = new Inbox();
    const add = (method, size = 10) => inbox.add({ method, size, isPush: true, value: () => method });
    add("rare");
    for (let i = 0; i < 5000; i++) add("log");
    assert.deepEqual([inbox.dropped, inbox.unread], [4001, { count: 5001, methods: ["rare", "log"] }]);
    for (let i = 0; i < 100; i++) add("large", 2 ** 20);
    let kept = 0;
    while (inbox.takeEarlier({ method: "large", offer: () => true })) kept++;
    assert.ok(kept <= 32, `${kept}`);
    assert.ok(inbox.takeEarlier({ method: "rare", offer: () => true }));
  });
});

describeGo("three nodes", () => {
  const script = blockOf("scripts.md", "rpc");
  const flagsFor = ({ address }) => address.split(" ").flatMap((each) => ["-a", each]);

  for (const command of SCRIPT_COMMANDS) {
    test(`${command} finds the leader, writes to it, and waits until each has the value`, async () => {
      await using nodes = await startPeer("replicas");
      using dir = tempDir();
      const addresses = nodes.address.split(" ");
      const { code, results, said } = await runScript(
        command,
        script,
        ...flagsFor(nodes),
        "--junit",
        dir.file("out.xml"),
      );
      assert.deepEqual(
        [code, results],
        [0, [addresses[1], true, addresses.map((address) => ({ address, result: "red" }))]],
        said,
      );
      assert.match(readFileSync(dir.file("out.xml"), "utf8"), /tests="3" failures="0" errors="0"/);
    });
  }

  test("the script fails, and names the node, if one never gets the value", async () => {
    await using nodes = await startPeer("replicas", "-stale");
    const { code, printed } = await runScript("batch", script.replace("5s", "1s"), ...flagsFor(nodes));
    assert.equal(code, 5);
    assert.ok(
      printed[2].error.includes(`servers failed; ${nodes.address.split(" ")[0]}: still failing`),
      printed[2].error,
    );
  });

  test("call and wait take plain addresses for --all, and one that is down fails alone", async () => {
    await using nodes = await startPeer("replicas");
    const resultsOf = ({ code, stdout }) => [
      code,
      jsonLines(stdout)
        .map((line) => line.result ?? line.code ?? "up")
        .sort(),
    ];
    const put = await rpc("call", ...flagsFor(nodes), "--all", "Node.Put", "Key=k", "Value=v");
    assert.deepEqual(resultsOf(put), [1, ["remote", "remote", true]]);
    assert.deepEqual(resultsOf(await rpc("wait", ...flagsFor(nodes), "--all")), [0, ["up", "up", "up"]]);
    const get = [...flagsFor(nodes), "--all", "Node.Get", "k"];
    assert.deepEqual(resultsOf(await rpc("wait", ...get, "--expect", "v")), [0, ["v", "v", "v"]]);
    using dir = tempDir();
    assert.deepEqual(resultsOf(await rpc("call", ...get, "-a", `unix://${dir.file("none")}`)), [
      3,
      ["connection", "v", "v", "v"],
    ]);
    await fails(2, /is given twice/, "call", ...get, ...flagsFor(nodes));
    using replies = tempDir({ "replies.json": "{}" });
    const serve = ["--serve", replies.file("replies.json")];
    await fails(2, /--serve needs a server that makes requests/, "call", ...get, ...serve);
    assert.match(
      (await rpc("call", ...flagsFor(nodes), "Node.Get", "k")).stderr,
      /only the last -a is called/,
    );
  });
});
