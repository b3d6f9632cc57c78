import assert from "node:assert/strict";
import { test } from "node:test";
import { fails, rpc, startRpc, succeeds } from "../../../support/command.ts";
import { describeGo, startPeer } from "../../../support/go.ts";
import { until } from "../../../support/process.ts";

describeGo("the command on other protocols", () => {
  test("jsonrpc2 shows an error's code and data, and detect prints the address", async () => {
    await using go = await startPeer("jsonrpc2", "-over", "http");
    const address = await succeeds("detect", go.address);
    assert.equal(address, `jsonrpc2+http://${go.address}`);
    await fails(1, /server error 418: short and stout\n {2}data: \{"cups":2\}/, "call", address, "teapot");
    assert.equal(await succeeds("call", address, "Test.Count", "Key=k", "--oneway"), "");
    await until(async () => (await succeeds("call", address, "Test.Peek", "Key=k")) !== "0");
    assert.equal(await succeeds("call", address, "Test.Peek", "Key=k"), "1");
  });

  test("rpcx metadata, raw bytes and --follow", async () => {
    await using go = await startPeer("rpcx");
    const address = `tcp@${go.address}`;
    const { stdout, stderr } = await rpc(
      "call",
      address,
      "Extra.Meta",
      "--meta",
      "k=a=b",
      "--select",
      "k",
      "-v",
    );
    assert.equal(stdout, '"a=b"\n');
    assert.match(stderr, /reply metadata: served-by=go/);
    assert.equal(
      await succeeds("call", address, "Extra.Reverse", "-", "--codec", "raw", "-r", { input: "abc" }),
      "cba",
    );
    await using following = startRpc("call", address, "Extra.Push", "N=1", "--follow");
    assert.deepEqual(await following.lines(2), [
      '{"push":"News.Flash","payload":"héllo","metadata":{"n":"0"}}',
      "1",
    ]);
    await go.stop();
    assert.equal((await following.result).code, 3);
  });

  test("qtalk words, streams and callbacks", async () => {
    await using go = await startPeer("qtalk");
    const call = ["call", `qtalk://${go.address}`];
    assert.deepEqual(
      [await succeeds(...call, "add", "1", "-3"), await succeeds(...call, "add", "[1,2]")],
      ["-2", "3"],
    );
    assert.equal(await succeeds(...call, "count", "2"), '"start"\n1\n2');
    assert.match(
      await succeeds(...call, "visit", "Each=@callback"),
      /^\{"callback":1,"args":\["a",1\]\}\n\{"callback":1,"args":\["b",1\]\}\n\["\w{20}",null,null\]$/,
    );
    assert.equal(
      JSON.parse(await succeeds("batch", call[1], { input: "visit Each=@callback" })).callbacks.length,
      2,
    );
    assert.match(await succeeds(...call, "counter"), /^\{"Add":\{"\$fnptr":"\w+"\}\}$/);
    assert.match(await succeeds("repl", call[1], { input: "count 1\nadd $_[1] 2\n" }), /^"start"\n1\n3$/);
  });
});
