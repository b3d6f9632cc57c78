import { type Context, dial, loopbackPair, method, Server, stringifyJson, t } from "netrpc-cli";

const sum = (numbers: number[]) => numbers.reduce((total, each) => total + each, 0);
const save = (record: unknown, _context?: unknown) => ({ saved: record });

await using server = new Server()
  .register("total", (amounts: number[]) => sum(amounts))
  .register("create", (user: unknown) => save(user))
  .register("audit", (user: unknown, caller: Context) => save(user, caller))
  .register("page", ({ limit = 10 }: { limit?: number }) => limit)
  .register("subtract", (a: number, b: number) => a - b)
  .register("Arith", {
    Multiply: method({ args: t.struct({ A: t.int, B: t.int }), reply: t.int }, ({ A, B }) => A * B),
    Length: method({ args: t.string, reply: t.int }, (text) => text.length),
  });

const CALLS: Record<string, [string, unknown][]> = {
  jsonrpc2: [
    ["total", [5]],
    ["total", [1, 2]],
    ["create", { user: "ann" }],
    ["create", [{ user: "ann" }]],
    ["create", "ann"],
    ["audit", { user: "ann" }],
    ["page", []],
    ["subtract", [5, 3]],
    ["Arith.Length", "four"],
  ],
  gob: [
    ["total", [5]],
    ["Arith.Multiply", { A: 7, B: 8 }],
  ],
  qtalk: [
    ["total", [[5]]],
    ["subtract", [5, 3]],
  ],
};

for (const [protocol, calls] of Object.entries(CALLS)) {
  const [near, far] = loopbackPair();
  server.serveConnection(far, { protocol });
  await using client = await dial(near, { protocol });
  for (const [name, args] of calls)
    console.log(protocol, name, stringifyJson(args), stringifyJson(await client.call(name, args)));
}
