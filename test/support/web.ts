import { Client } from "../../lib/mod.ts";

/** Each way of running over HTTP, and the last part of its path on the `web` peer. */
export const WAYS = [
  ["jsonrpc2+http", "post"],
  ["jsonrpc2+ws", "ws"],
  ["http", "connect"],
];

export const USER = "ann:p@ss:wörd";
export const USERINFO = "ann:p%40ss:w%C3%B6rd";

export async function callOnce(address, options = {}, method = "Arith.Multiply", args = { A: 7, B: 8 }) {
  await using client = new Client(address, options);
  return await client.call(method, args);
}

/** What the `web` peer has seen since this was last asked. */
export async function logOf(web) {
  return (await fetch(`http://${web.address}/log`)).json();
}
