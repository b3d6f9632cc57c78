import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Client, Server, t } from "../../../lib/mod.ts";
import { assertCompiles, writeSource } from "../../support/generated.ts";
import { tempDir } from "../../support/process.ts";
import { inMemory } from "../../support/servers.ts";

const FIELDS = `{
  UserID: t.int, Ratio: t.float64, Name: t.string, On: t.bool, When: t.time, Wait: t.duration, Total: t.bigInt,
  Data: t.bytes, Tags: t.slice(t.string), Scores: t.map(t.string, t.int), ByCode: t.map(t.int, t.string),
  Home: t.pointer(t.struct({ Lat: t.float64 })), Any: t.any, Sizes: t.slice(t.int32),
}`;

/** Each is sent at run time, so each must compile. */
const RIGHT = [
  "{ UserID: 1, Home: { Lat: 2 }, Tags: ['a'], Any: { x: 1 } }",
  "{}",
  "undefined",
  "null",
  "{ user_id: 1, name: 'a', home: { lat: 1 } }",
  "{ UserID: 7n, Ratio: 'NaN', Name: null, On: undefined, Total: 5, Wait: '1.5s' }",
  "{ When: new Date(), Data: [1, 2], Total: '12', Wait: String('1m') }",
  "{ When: '2024-01-02T03:04:05Z', Data: 'aGk=', Name: new Uint8Array() }",
  "{ Tags: new Set(['a']), Scores: new Map([['a', 1]]), ByCode: { 7: 'a' }, Sizes: new Int32Array(2) }",
  "{ UserID: new rpc.Untyped('7'), Ratio: new rpc.Decimal('1.0'), Data: { $bytes: 'aGk=' } }",
  "{ Scores: [['a', 1]], Tags: [] }",
  "JSON.parse('{}')",
  "rpc.parseJson('{}')",
  "{ UserID: 1 } as Record<string, unknown>",
  "{ UserID: 1 } as object",
  "{ UserID: 1 } as { UserID?: unknown }",
];

/** Each is refused at run time. A program may pass one to see that, so each must compile too. */
const WRONG = [
  "{ UserID: 'seven' }",
  "{ UserId2: 7 }",
  "{ UserID: 1, Nmae: 'a' }",
  "{ Name: 7 }",
  "{ user_id: true }",
  "{ Home: { Lat: 'north' } }",
  "{ Home: { Lon: 1 } }",
  "{ Tags: [1] }",
  "{ Tags: 'a' }",
  "{ Scores: { a: 'b' } }",
  "{ Wait: 'soon' }",
  "{ When: 5 }",
  "7",
];

const PROGRAM = `import * as rpc from "netrpc-cli";
const { t } = rpc;
const type = t.struct(${FIELDS});
declare const client: rpc.Client;
${[...RIGHT, ...WRONG].map((args) => `client.call("M", ${args}, { type });`).join("\n")}
client.go("M", "text", { type: t.int });
client.dryRun("M", { Name: 7 }, { type });
client.call("M", { UserID: "7" }, { type });
export const partial = <T>(of: rpc.GoType<T>, args: Partial<T>) => client.call("M", args, { type: of });
export const unconstrained = <T>(args: T) => client.call("M", args, { type });
export const either = (flag: boolean) => client.call("M", { A: 1 }, { type: flag ? type : t.struct({ A: t.int }) });
export const sources = [["./a"], ["./b"]].map(rpc.readGoSource);
let reused = await client.go<number>("M").done;
reused = client.go<number>("M");
client.call("M", { Other: 1 }, { type, allowUnknownFields: true });
client.call("M", { Other: 1 }, { type: "struct{Other int}" });
client.call("M", { Other: 1 }, { type: rpc.parseType("struct{Other int}") });
client.call("M", [{ UserID: 1 }], { type });
client.call("M", [1], { type: t.int });
export const product: number = await client.call("M", { UserID: 1 }, { type });
export const typed = <T>(of: rpc.GoType<T>, args: T) => client.call("M", args, { type: of });
export const passed = <T>(args: T, options?: rpc.CallOptions) => client.call<string>("M", args, options);
export const inferred = <T>(args: T, options: rpc.CallOptions) => client.go("M", args, options);
export const spread = (...call: Parameters<rpc.Client["call"]>) => client.call(...call);
export class Logging extends rpc.Client {
  override call<Reply = unknown>(method: string, args?: unknown, options?: rpc.CallOptions): Promise<Reply> {
    return super.call<Reply>(method, args, options);
  }
}

const call = client.go<{ Quo: number }>("M");
const { reply, error } = await call.done;
// @ts-expect-error: it may have failed
reply.Quo;
if (error) error.method satisfies string | undefined;
else reply.Quo satisfies number;
const ended = await call.done;
if (ended.error) ended.reply?.Quo;
else ended.reply.Quo satisfies number;
ended satisfies rpc.Call<{ Quo: number }>;
`;

describe("the library's types", () => {
  test("a type refuses no argument, and an ended call narrows on its error", async () => {
    using dir = tempDir();
    writeSource(dir, "program.ts", PROGRAM);
    await assertCompiles(dir, "program.ts");
  });

  test("a call judges those arguments by their type", async () => {
    const rpc = await import("../../../lib/mod.ts");
    const evaluate = (source) => new Function("rpc", "t", `return ${source.replace(/ as .*/, "")}`)(rpc, t);
    const type = t.struct(evaluate(FIELDS));
    await using client = await inMemory(new Server());
    for (const args of RIGHT) await client.dryRun("M", evaluate(args), { type });
    for (const args of WRONG)
      await assert.rejects(client.dryRun("M", evaluate(args), { type }), { code: "input", method: "M" });
  });

  test("an error names its own method, though one cause ends several calls", async () => {
    await using server = new Server().register("S", {
      Fail() {
        throw new Error("no");
      },
      Wait: () => new Promise(() => {}),
      Drop: (_, { connection }) => connection.close(),
    });
    await using client = new Client(await server.listen("jsonrpc://127.0.0.1:0"));
    await assert.rejects(client.call("S.Fail"), { code: "remote", method: "S.Fail", message: "no" });
    await assert.rejects(server.invoke("S.Fail"), { method: "S.Fail" });
    const ended = await Promise.all(["S.Wait", "S.Drop"].map((name) => client.go(name).done));
    assert.deepEqual(
      ended.map(({ error }) => [error.code, error.sent, error.method]),
      [
        ["connection", true, "S.Wait"],
        ["connection", true, "S.Drop"],
      ],
    );
  });
});
