import assert from "node:assert/strict";
import { test } from "node:test";
import { dial, Server } from "../../../lib/mod.ts";
import { WatchingProxy } from "../../../lib/traffic/proxy.ts";
import { describeGo } from "../../support/go.ts";
import { goplsPath, goplsProject } from "../../support/gopls.ts";
import { start, until } from "../../support/process.ts";
import { freePort } from "../../support/servers.ts";

/** Opens the project's file as an editor does, and returns the hover and the first diagnostic. */
async function edit(address, { rootUri, uri, text, position }) {
  const diagnostics = [];
  const onPush = ({ method, payload }) => {
    if (method === "textDocument/publishDiagnostics")
      diagnostics.push(...JSON.parse(Buffer.from(payload).toString()).diagnostics);
  };
  await using serve = new Server().register("workspace/configuration", ({ items }) =>
    items.map(() => ({ hoverKind: "NoDocumentation" })),
  );
  await using client = await dial(address, { serve, onPush });
  const capabilities = { workspace: { configuration: true } };
  await client.call("initialize", { processId: null, rootUri, capabilities });
  await client.call("initialized", {}, { oneway: true });
  const textDocument = { uri, languageId: "go", version: 1, text };
  await client.call("textDocument/didOpen", { textDocument }, { oneway: true });
  const { contents } = await client.call("textDocument/hover", { textDocument: { uri }, position });
  return { hover: contents.value, diagnostic: (await until(() => diagnostics[0])).message };
}

describeGo("the real gopls", () => {
  test("takes its settings from serve, and gives a hover and a diagnostic", async () => {
    using project = goplsProject();
    const { hover, diagnostic } = await edit(project.address, project);
    assert.match(hover, /func Double\(n int\) int/);
    assert.doesNotMatch(hover, /twice/);
    assert.match(diagnostic, /declared and not used: unused/);
  });

  test("the proxy pairs its requests apart from the client's, which have the same ids", async () => {
    using project = goplsProject();
    const host = `127.0.0.1:${await freePort()}`;
    await using gopls = start([goplsPath(), "serve", `-listen=${host}`], { env: project.env });
    await until(
      () => /listening/.test(gopls.output().stderr),
      () => gopls.output().stderr,
    );
    const calls = [];
    const proxy = await WatchingProxy.create(`lsp://${host}`, {
      onCall: (call) => calls.push(call),
      onNote() {},
    });
    await edit(await proxy.listen(":0"), project).finally(() => proxy.close());
    const callTo = (method) => calls.find(({ request }) => request.method === method);
    const [asked, initialize] = ["workspace/configuration", "initialize"].map(callTo);
    assert.deepEqual([asked.from, asked.request.id], ["server", initialize.request.id]);
    assert.deepEqual(asked.reply.value, [{ hoverKind: "NoDocumentation" }]);
    assert.equal(initialize.reply.value.serverInfo.name, "gopls");
    assert.match(callTo("textDocument/hover").reply.value.contents.value, /Double/);
  });
});
