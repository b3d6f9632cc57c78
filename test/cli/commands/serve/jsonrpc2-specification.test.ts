import assert from "node:assert/strict";
import { connect } from "node:net";
import { after, before, describe, test } from "node:test";
import { startRpc } from "../../../support/command.ts";
import { tempDir, until } from "../../../support/process.ts";
import { portOf } from "../../../support/servers.ts";

// The examples in section 7 of the JSON-RPC 2.0 specification: a name, a request, and what must answer it.

/** The source of a module that has the examples' methods. */
const MODULE = `
export function subtract(minuend, subtrahend) { return minuend - subtrahend; }
export function sum(numbers) { return numbers.reduce((total, n) => total + n, 0); }
export function get_data() { return ["hello", 5]; }
export function update(...values) {}
export function notify_hello(n) {}
export function notify_sum(a, b, c) {}
export function inc(n) { return n + 1; }
`;

const request = (method, params, id) => JSON.stringify({ jsonrpc: "2.0", method, params, id });
const result = (result, id) => ({ jsonrpc: "2.0", result, id });
const failure = (code, id = null) => ({ jsonrpc: "2.0", code, id });
const INVALID = failure(-32600);

const EXAMPLES = [
  ["positional parameters", request("subtract", [42, 23], 1), result(19, 1)],
  ["positional parameters, reversed", request("subtract", [23, 42], 2), result(-19, 2)],
  ["named parameters", request("subtract", { subtrahend: 23, minuend: 42 }, 3), result(19, 3)],
  ["named parameters, in order", request("subtract", { minuend: 42, subtrahend: 23 }, 4), result(19, 4)],
  ["a notification", request("update", [1, 2, 3, 4, 5]), undefined],
  ["a notification to no method", request("foobar"), undefined],
  ["a method that does not exist", request("foobar", undefined, "1"), failure(-32601, "1")],
  ["invalid JSON", '{"jsonrpc": "2.0", "method": "foobar, "params": "bar", "baz]', failure(-32700)],
  ["an invalid request", request(1, "bar"), INVALID],
  [
    "a batch of invalid JSON",
    `[\n  ${request("sum", [1, 2, 4], "1")},\n  {"jsonrpc": "2.0", "method"\n]`,
    failure(-32700),
  ],
  ["an empty array", "[]", INVALID],
  ["an invalid batch of one", "[1]", [INVALID]],
  ["an invalid batch", "[1,2,3]", [INVALID, INVALID, INVALID]],
  [
    "a batch",
    `[${[
      request("sum", [1, 2, 4], "1"),
      request("notify_hello", [7]),
      request("subtract", [42, 23], "2"),
      '{"foo": "boo"}',
      request("foo.get", { name: "myself" }, "5"),
      request("get_data", undefined, "9"),
    ]}]`,
    [result(7, "1"), result(19, "2"), INVALID, failure(-32601, "5"), result(["hello", 5], "9")],
  ],
  [
    "a batch of notifications",
    `[${request("notify_sum", [1, 2, 4])},${request("notify_hello", [7])}]`,
    undefined,
  ],
  ["missing parameters", request("subtract", undefined, 5), failure(-32602, 5)],
  ["a list of one parameter", request("inc", [5], 6), result(6, 6)],
];

/** A response with each error cut down to its code, since the words are the server's to choose. */
function outlineOf(text) {
  const outline = ({ error, ...rest }) =>
    typeof error?.message === "string" ? { ...rest, code: error.code } : rest;
  const response = text === "" ? undefined : JSON.parse(text);
  return Array.isArray(response) ? response.map(outline) : response && outline(response);
}

const WAYS = {
  async POST([address], body) {
    return (await fetch(address.replace("jsonrpc2+", ""), { method: "POST", body })).text();
  },
  /** A response that is due must come while the stream is still open. */
  async "a stream"([, address], body, isDue) {
    const socket = connect({ port: portOf(address), host: "127.0.0.1", allowHalfOpen: true });
    const chunks = [];
    const ended = new Promise((resolve) =>
      socket.on("data", (chunk) => chunks.push(chunk)).on("end", resolve),
    );
    socket.write(body);
    if (isDue) await until(() => chunks.length > 0);
    socket.end();
    await ended;
    return Buffer.concat(chunks).toString();
  },
};

describe("the examples of the JSON-RPC 2.0 specification, against rpc serve MODULE", () => {
  const running = {};
  before(async () => {
    running.dir = tempDir({ "service.mjs": MODULE });
    running.serving = startRpc(
      "serve",
      running.dir.file("service.mjs"),
      "-l",
      "jsonrpc2+http://:0",
      "-l",
      "jsonrpc2://:0",
    );
    running.addresses = await running.serving.lines(2);
  });
  after(async () => {
    await running.serving.stop();
    running.dir[Symbol.dispose]();
  });

  for (const [way, exchange] of Object.entries(WAYS)) {
    for (const [name, request, expected] of EXAMPLES) {
      test(`${name}, over ${way}`, async () => {
        assert.deepEqual(
          outlineOf(await exchange(running.addresses, request, expected !== undefined)),
          expected,
        );
      });
    }
  }
});
