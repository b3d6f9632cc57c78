import { dial, Server, stringifyJson } from "netrpc-cli";

const users = new Map([[5, "ann"]]);

await using server = new Server()
  .register("inc", (n: number) => n + 1)
  .register("shout", (name: string) => name.toUpperCase())
  .register("greet", (name: string) => `hello ${name}`)
  .register("nameOf", (user: { name: string }) => user.name)
  .register("sum", (numbers: number[]) => numbers.reduce((total, each) => total + each, 0))
  .register("subtract", (minuend: number, subtrahend: number) => minuend - subtrahend)
  .register("span", (from: number, to: number) => [from, to])
  .register("find", (id: number) => users.get(id) ?? null);

const CALLS: [string, unknown[]][] = [
  ["inc", [5, [5], { n: 5 }, [1, 2], { m: 5 }, undefined]],
  ["shout", ["ann", ["ann"], { name: "ann" }]],
  ["greet", ["ann", ["ann"], { name: "ann" }]],
  ["nameOf", [{ name: "ann" }, [{ name: "ann" }], { user: { name: "ann" } }]],
  ["sum", [[5], { numbers: [1, 2] }]],
  ["subtract", [[42, 23], { subtrahend: 23, minuend: 42 }, { minuend: 1 }]],
  ["span", [{ to: 2, from: 1 }]],
  ["find", [5, [5]]],
];

await using client = await dial(await server.listen("jsonrpc2://127.0.0.1:0"));
for (const [name, each] of CALLS)
  for (const params of each) {
    const outcome = await client.call(name, params).catch(({ remoteCode }) => remoteCode);
    console.log(name, stringifyJson(params ?? null), stringifyJson(outcome));
  }
