import { dial, type Input, readGoSource, readSchema, Server, stringifyJson, t } from "netrpc-cli";
import { bind, register } from "./api.js";

const [address = "", source = ""] = process.argv.slice(2);
const show = (label: string, value: unknown) => console.log(label, stringifyJson(value));
const Args = t.struct({ A: t.int, B: t.int }, "Args");
await using client = await dial(address, { schema: await readSchema([source], { env: process.env }) });

const operands: Input<{ A: number; B: number }> = { A: 7, B: 8 };
const product: number = await client.call("Arith.Multiply", operands, { type: Args });
show("typed", [product, await client.call<number, typeof operands>("Arith.Multiply", operands)]);

const { reply, error } = await client.go<{ Quo: number }>("Arith.Divide", { A: 17, B: 5 }).done;
show("narrowed", error ? error.method : reply.Quo);
show("only", (await readGoSource([source], { only: "Arith.Divide" })).length > 0);

const { Arith } = bind(client);
show("generated", await Arith.Divide({ A: 17, B: 5 }, { timeout: 30_000 }));
// @ts-expect-error: a generated module checks its arguments
show("wrong", await Arith.Divide({ A: "seven" }).catch(({ code }) => code));

await using server = register(new Server(), { Arith: { Multiply: ({ A, B }) => BigInt(A) * BigInt(B) } });
await using own = await dial(await server.listen("127.0.0.1:0"));
show("served", await bind(own).Arith.Multiply({ A: 2n ** 40n, B: 2n ** 20n }));
