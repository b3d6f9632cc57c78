import assert from "node:assert/strict";
import { once } from "node:events";
import { connect } from "node:net";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { JSON_PAYLOAD } from "../../../../lib/codec/json.ts";
import { succeeds } from "../../../support/command.ts";
import { describeGo, sharedPeer } from "../../../support/go.ts";
import { tempDir } from "../../../support/process.ts";
import { portOf } from "../../../support/servers.ts";
import { jsonLines, recordedCalls, startProxy, startServe } from "../../../support/services.ts";

/** Sends each message, a character a byte, and waits for its reply. */
async function converse(address, messages) {
  const socket = connect(portOf(address), "127.0.0.1");
  const lines = createInterface({ input: socket })[Symbol.asyncIterator]();
  const replies = [];
  for (const message of messages) {
    socket.write(Buffer.from(message, "latin1"));
    replies.push(JSON.parse((await lines.next()).value));
  }
  socket.destroy();
  return replies;
}

const echo = (text, id) => `{"method":"Types.Text","params":["${text}"],"id":${id}}`;

describeGo("JSON-RPC through the proxy", () => {
  const go = sharedPeer("netrpc", "-codec", "jsonrpc");

  test("is recorded as Go reads it, and can be replayed and served", async () => {
    const messages = [
      echo("Zo\xeb", 1),
      echo(
        "cut \xe2\x82, whole \xe2\x82\xac, surrogate \xed\xa0\x80, long \xc0\xaf, stray \x80\xff\xf0\x9f",
        2,
      ),
      '{"Method":"Types.Text","Params":["upper"],"ID":3}',
      '{"method":"No.Such","METHOD":"Types.Text","param\xc5\xbf":["last"],"id":4,"other":1}',
      echo("plain", 5),
    ];
    using dir = tempDir();
    await using proxy = await startProxy(`jsonrpc://${go.address}`, "--record", dir.file("calls"));
    const replies = await converse(proxy.address, messages);
    await proxy.finish();
    assert.equal(replies[0].result, "Zo\ufffd");
    assert.deepEqual(
      recordedCalls(dir.file("calls")).map(({ method, args, result }) => [method, args, result]),
      replies.map(({ result }) => ["Types.Text", result, result]),
    );
    assert.equal(jsonLines(await succeeds("batch", `jsonrpc://${go.address}`, dir.file("calls"))).length, 5);
    await using standIn = await startServe(dir.file("calls"), "--quiet");
    assert.deepEqual(await converse(standIn.address, messages), replies);
  });

  test("goes on after a request that Go refuses and survives", async () => {
    await using proxy = await startProxy(`jsonrpc://${go.address}`);
    await converse(proxy.address, ['{"id":1}', "null\n", "{}", echo("after", 2)]);
    const calls = jsonLines((await proxy.finish()).stdout);
    assert.deepEqual(
      calls.map(({ result }) => result),
      ["after"],
    );
  });

  test("is not quoted where it is malformed", async () => {
    const faults = [
      "hunter2",
      "'hunter2'",
      '"hunter2",',
      '"hunter2" "x"',
      '"hunter2\\q"',
      "1234567890123456789hunter2",
    ];
    await using proxy = await startProxy(`jsonrpc://${go.address}`, "--redact", "Password");
    for (const fault of faults) {
      const socket = connect(portOf(proxy.address), "127.0.0.1").resume();
      socket.write(`{"method":"Users.Login","params":[{"Password":${fault}}],"id":1}`);
      await once(socket, "close");
    }
    const { stdout, stderr } = await proxy.finish();
    assert.equal(stderr.match(/bad JSON: at line 1, column \d+/g).length, faults.length);
    assert.doesNotMatch(stdout + stderr, /hunter|12345|found/);
  });
});

test("JSON that is not UTF-8 is still refused where it is our own call's", () => {
  assert.throws(
    () => JSON_PAYLOAD.decode(Buffer.from('"Zo\xeb"', "latin1"), { maxMessageSize: 100 }),
    /not UTF-8/,
  );
});
