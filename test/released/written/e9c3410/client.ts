import {
  type Call,
  type CallOptions,
  Client,
  dial,
  formatType,
  GobDecoder,
  GobEncoder,
  type GoType,
  type Infer,
  parseDuration,
  parseJson,
  parseType,
  RpcError,
  readGoSource,
  stringifyJson,
  t,
  templateOf,
} from "netrpc-cli";

const [address = "", source = ""] = process.argv.slice(2);
const show = (label: string, value: unknown) => console.log(label, stringifyJson(value));
const Args = t.struct({ A: t.int, B: t.int }, "Args");
const Half = t.struct({ A: t.int }, "Args");
const METHOD = "Arith.Multiply";
await using client = await dial(address);

const partial = <T>(type: GoType<T>, args: Partial<T>) => client.call(METHOD, args, { type });
const unconstrained = <T>(args: T) => client.call(METHOD, args, { type: Args });
const either = (flag: boolean) => client.call(METHOD, { A: 3 }, { type: flag ? Args : Half });
const operands: Infer<typeof Args> = { A: 7, B: 8 };
show("generic", [await partial(Args, operands), await unconstrained(operands), await either(false)]);

await using lax = new Client(address, { allowUnknownFields: true });
show("extra field", await lax.call(METHOD, { A: 2, B: 3, C: 4 }, { type: Args }).catch(({ code }) => code));
const refusal = await client.call(METHOD, { A: "seven" }, { type: Args }).catch((error) => error);
show("refusal", refusal instanceof RpcError && [refusal.code, refusal.sent]);

let call = await client.go<number>(METHOD, operands).done;
call = client.go<number>(METHOD, { A: 1, B: 2 });
const calls: Call<number>[] = [call, await call.done];
show("reused", [call.reply, call.error === undefined, calls.length]);
let untyped = await client.go("Arith.Divide", { A: 1 }).done;
show("failed", untyped.error?.message);
untyped = client.go(METHOD);
await untyped.done;

class Counting extends Client {
  count = 0;
  override call<Reply = unknown>(method: string, args?: unknown, options?: CallOptions): Promise<Reply> {
    this.count++;
    return super.call<Reply>(method, args, options);
  }
}
await using counting = new Counting(address);
show("subclass", [await counting.call<number>(METHOD, operands), counting.count]);

const [schema = []] = await Promise.all([[source]].map(readGoSource));
show("source", schema.map(({ name }) => name).sort());
show("dry run", (await client.dryRun(METHOD, { a: 1 })).value);
show("point-free", [["1s"].map(parseDuration), ["[]int"].map((text) => formatType(parseType(text)))]);
show("template", [templateOf(Args), parseJson("9007199254740993")]);

const decoder = new GobDecoder();
decoder.push(new GobEncoder().encode({ A: 7 }, Args));
show("gob", decoder.next()?.value);
