// Open vSwitch's real database server on loopback, in a folder of its own. It speaks JSON-RPC 1.0 in both directions.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { describeWith, startDaemon } from "./process.ts";

export const describeOvsdb = (name, define) => describeWith(["ovsdb-server", "ovsdb-tool"], name, define);

const SCHEMA = {
  name: "Shop",
  version: "1.0.0",
  tables: {
    Item: {
      columns: { name: { type: "string" }, count: { type: "integer" } },
      indexes: [["name"]],
      isRoot: true,
    },
  },
};
const LISTENING = /listening on port (\d+)/;

function commandIn(dir) {
  writeFileSync(`${dir}/schema.json`, JSON.stringify(SCHEMA));
  execFileSync("ovsdb-tool", ["create", `${dir}/shop.db`, `${dir}/schema.json`]);
  const files = [`--unixctl=${dir}/control`, `--pidfile=${dir}/pid`, `${dir}/shop.db`];
  return ["ovsdb-server", "--verbose=syslog:off", "--remote=ptcp:0:127.0.0.1", ...files];
}

/**
 * Serves the empty database `Shop`, whose table `Item` has a unique `name` and a `count`. `host` is `host:port`.
 * It sends the request `echo` to a client that has been silent for five seconds, and hangs up after five more.
 */
export async function startOvsdb() {
  const daemon = await startDaemon(commandIn, LISTENING);
  const host = `127.0.0.1:${LISTENING.exec(daemon.log())[1]}`;
  return { ...daemon, host, address: `jsonrpc://${host}` };
}
