import assert from "node:assert/strict";
import { join } from "node:path";
import { describe, test } from "node:test";
import { generateModule } from "../../../lib/generate/typescript-module.ts";
import { Client, dial, method, parseType, readSchema, Server, Tagged, Time, t } from "../../../lib/mod.ts";
import { assertCompiles, loadGenerated, writeSource } from "../../support/generated.ts";
import { describeGo, PEERS, peerPath, startPeer } from "../../support/go.ts";
import { ROOT, run, tempDir } from "../../support/process.ts";
import { inMemory } from "../../support/servers.ts";
import { readTree } from "../../support/source-tree.ts";

const LIBRARY_TREE = {
  "app/go.mod": "module example.com/app\n",
  "app/billing/model/model.go": "package model\ntype User struct{ Card string }\n",
  "app/people/model/model.go": "package model\ntype User struct{ Name string }\n",
  "app/main.go": `package main

import (
	"time"

	billing "example.com/app/billing/model"
	people "example.com/app/people/model"
	"example.org/absent"
)

// State is where a loan stands.
type State uint8

const (
	// Open is not yet returned.
	Open State = iota
	Late
)

type Genre string

const Poetry Genre = "po\\"etry\\n"

type Mask uint64

const All Mask = 1<<64 - 1

type Page[T any] struct {
	Items []T
	Next  *Page[T]
}
type (
	Map        map[string]Map
	Promise    struct{ Due *time.Time }
	Uint8Array []byte
	Record     struct{ Pairs map[Promise]int32 }
	Services   []Services
	class      struct{ Name string }
	rpc        int16
)

// Loan ends a comment */ and has a @ts-expect-error.
//
// Deprecated: use a Lease.
type Loan struct {
	// @ts-expect-error
	State  State
	Genre  Genre
	Mask   Mask
	Reader people.User
	Payer  *billing.User
	Odd    struct {
		M Map
		P Promise
		U Uint8Array
		R Record
		S Services
		C class
		N rpc
	}
	Extra absent.Thing
}

type Library struct{}

// Lend lends a book.
func (Library) Lend(loan *Loan, reply *Page[people.User]) error { return nil }
func (Library) Bills(page int32, reply *Page[billing.User]) error { return nil }
`,
};

const LIBRARY_PROGRAM = `
import { type Client, Server, type Time } from "netrpc-cli";
import * as api from "./api.ts";

export async function use(client: Client) {
  const { Library } = api.bind(client);
  const page: api.PageOfPeopleModelUser = await Library.Lend({ State: api.State.Late, Payer: null });
  page.Next?.Next?.Items[0].Name satisfies string | undefined;
  (await Library.Bills(1)).Items[0].Card satisfies string;
  await Library.Lend();
  await Library.Lend({ Mask: api.Mask.All, Genre: "any text", Odd: { P: { Due: new Date() }, M: { a: { b: {} } } } });
  // @ts-expect-error: a pointer may be nil
  page.Next.Items;
  // @ts-expect-error: that is the other package's User
  await Library.Lend({ Reader: { Card: "" } });
  // @ts-expect-error: an int32 is needed
  await Library.Bills();
  // @ts-expect-error: a one-way call would have no reply
  await Library.Bills(1, { oneway: true });
}

api.register(new Server(), {
  Library: {
    Lend({ Odd, Mask }, { signal }) {
      Odd.P.Due satisfies Time | null;
      // @ts-expect-error: it may be a bigint
      Mask satisfies number;
      return { Items: [{ Name: Odd.C.Name + signal.aborted }] };
    },
    // @ts-expect-error: the reply is a page
    Bills: async (page) => page,
  },
});
`;

const HOSTILE = [
  'a"b',
  "a\nb",
  "*/ x /*",
  "`\x24{x}`",
  "a\u2028b",
  "\u202e",
  "\ud800",
  "",
  "1",
  "__proto__",
  "constructor",
];

function hostileSchema() {
  const constants = HOSTILE.map((name) => ({ name, value: name, doc: name }));
  const fields = HOSTILE.map((name) => ({
    name,
    doc: `${name}\n@ts-expect-error`,
    tag: name,
    type: { kind: "string", name: `${name}.${name}`, importPath: name, doc: name, constants },
  }));
  const reply = { kind: "struct", name: "x */ y", fields };
  const names = [
    ...HOSTILE.map((name) => `${name || "s"}.${name}`),
    "then",
    "s",
    "s.then",
    "s.toJSON",
    "s.then_",
  ];
  return names.map((name) => ({ name, source: "server", doc: name, args: t.string, reply }));
}

describe("a generated module", () => {
  test("declares what Go's source says, and the compiler holds callers and handlers to it", async () => {
    using dir = tempDir();
    const api = await loadGenerated(dir, "api.ts", await readTree(LIBRARY_TREE));
    assert.deepEqual(
      [api.State, api.Genre, api.Mask],
      [{ Open: 0, Late: 1 }, { Poetry: 'po"etry\n' }, { All: 2n ** 64n - 1n }],
    );
    for (const expected of [
      "/** State is where a loan stands. */\nexport type State = number;",
      "  /** Open is not yet returned. */\n  Open: 0,",
      " * Lend lends a book.\n     *\n     * The type of the argument is not fully known.",
      " * Loan ends a comment *\\/ and has a \\@ts-expect-error.",
      " * @deprecated\n */\nexport interface Loan {",
      "/** Only the name of this type is known. */\nexport type Thing = unknown;",
      "export type MainMap = { [key: string]: MainMap };",
      "export interface Record {\n  Pairs: [MainPromise, number][];",
      "  Payer: BillingModelUser | null;",
    ])
      assert.ok(api.text.includes(expected), `${expected}\n\n${api.text}`);

    await loadGenerated(dir, "hostile.ts", hostileSchema());
    await loadGenerated(dir, "numbers.ts", await readTree(LIBRARY_TREE), { bigint: false });
    await loadGenerated(
      dir,
      "recorded.ts",
      await readSchema([join(ROOT, "test/cli/commands/proxy/recording-v1.jsonl")]),
    );
    writeSource(dir, "program.ts", LIBRARY_PROGRAM);
    await assertCompiles(dir, "program.ts", "hostile.ts", "numbers.ts", "recorded.ts");
  });

  test("does not depend on the order of the methods, or on how often they were called", async () => {
    const schema = await readTree(LIBRARY_TREE);
    const shuffled = schema.toReversed().map((each) => ({ ...each, calls: 7 }));
    assert.equal((await generateModule(shuffled)).text, (await generateModule(schema)).text);
  });

  test("keeps hostile names as text, and lets nothing but a call run a method", async () => {
    using dir = tempDir();
    const api = await loadGenerated(dir, "api.ts", hostileSchema());
    assert.doesNotMatch(api.text, /[\u2028\u202e]/);
    const [constants] = Object.values(api).filter((each) => typeof each === "object");
    assert.deepEqual(Object.entries(constants).sort(), HOSTILE.map((name) => [name, name]).sort());

    const called = [];
    await using server = new Server().catchAll((_, context) => {
      called.push(context.method);
      return JSON.parse('{"__proto__": "data"}');
    });
    await using client = await dial(await server.listen("jsonrpc2://127.0.0.1:0"));
    const services = await api.bind(client);
    JSON.stringify(await services.s);
    assert.deepEqual(called, []);
    const reply = await services.__proto___.__proto___("");
    await Promise.all([services.then_(""), services.s_(""), services.s.then_(""), services.s.then__("")]);
    await services['a"b']['a"b']("");
    assert.deepEqual(called, ["__proto__.__proto__", "then", "s", "s.then_", "s.then", 'a"b.a"b']);
    assert.equal(Object.getPrototypeOf(reply), Object.prototype);
    assert.equal(Object.getOwnPropertyDescriptor(reply, "__proto__").value, "data");
  });

  test("knows what an imported package registers for an interface", async () => {
    const [{ args }] = await readTree({
      "go.mod": "module example.com/m\n",
      "app/main.go": `package main
        import ("net/rpc"; "example.com/m/api")
        func main() { rpc.Register(new(api.Shapes)) }`,
      "api/api.go": `package api
        import "encoding/gob"
        type Circle struct{ R float64 }
        type Shapes struct{}
        func (Shapes) Area(shape any, area *float64) error { return nil }
        func init() { gob.Register(Circle{}) }`,
    });
    assert.equal(args.concrete.get("example.com/m/api.Circle").fields[0].type.kind, "float");
  });

  test("lets a handler return nothing for an empty struct, and for no other reply", async () => {
    using dir = tempDir();
    const replies = {
      Drop: t.struct({}),
      Get: t.struct({ N: t.int }),
      Count: t.int,
      Tags: parseType("map[string]int"),
    };
    const schema = Object.entries(replies).map(([name, reply]) => ({
      name: `A.${name}`,
      source: "go",
      args: t.int,
      reply,
    }));
    const api = await loadGenerated(dir, "api.ts", schema);
    const wrong = ["Get", "Count", "Tags"].map((name) => `// @ts-expect-error\n${name}() {},`).join("\n");
    const source = `import type { Handlers } from "./api.ts";
      export const right: Handlers[] = [{ A: { Drop() {} } }, { A: { async Drop() {} } }, { A: { Drop: () => ({}) } }];
      export const wrong: Handlers = { A: {\n${wrong}\n} };`;
    writeSource(dir, "use.ts", source);
    await assertCompiles(dir, "use.ts");
    await using server = api.register(new Server(), { A: { Drop() {} } });
    for (const scheme of ["tcp", "jsonrpc", "msgpack"]) {
      await using client = await dial(await server.listen(`${scheme}://127.0.0.1:0`));
      // Go's JSON client fails on a null, and its MessagePack client does not.
      assert.deepEqual(await client.call("A.Drop", 1), scheme === "msgpack" ? null : {}, scheme);
    }
  });

  test("names no generation of go-msgpack for a value that neither can carry", async () => {
    using dir = tempDir();
    const source = `package main
      import "math/big"
      type A struct{}
      func (A) Get(id int, reply *big.Int) error { return nil }`;
    const api = await loadGenerated(dir, "api.ts", await readTree({ "app/main.go": source }));
    await using client = await inMemory(new Server().register("A", { Get: () => ({}) }), {
      protocol: "msgpack",
    });
    await assert.rejects(api.bind(client).A.Get(1), /the sender's codec cannot carry a big.Int/);
  });

  test("leaves unknown what a server only guesses at, or what two Go types have", async () => {
    const guessed = { name: "A.Guessed", source: "reflection", args: parseType("struct{N float64}") };
    const twice = [t.int, t.string].map((args) => ({ name: "A.Twice", source: "go", args, reply: args }));
    const { text, incomplete } = await generateModule([
      guessed,
      ...twice,
      { name: "eth_*", source: "reflection" },
    ]);
    assert.deepEqual(incomplete, ["A.Guessed", "A.Twice"]);
    assert.match(text, /only guesses[^/]*\/\s+Guessed: rpc.Method<unknown, unknown>/);
    assert.match(text, /More than one[^/]*\/\s+Twice: rpc.Method<unknown, unknown>/);
  });

  test("passes lists and parameters as our own server lists them, on each kind of protocol", async () => {
    using dir = tempDir();
    const add = method({ params: [t.int32, t.int32], reply: t.int32 }, (a, b) => a + b);
    const count = method({ args: t.slice(t.string), reply: t.int32 }, (words) => words.length);
    await using listed = new Server().register("add", add).register("Words", { Count: count });
    await using lister = await inMemory(listed);
    const api = await loadGenerated(dir, "api.ts", await lister.list());
    assert.match(api.text, /add: rpc.PositionalMethod<\[number, number\], number>/);
    class Words {
      #extra = 10;
      Count(words) {
        return words.length + this.#extra;
      }
    }
    await using server = api.register(new Server(), { add: (a, b) => a - b, Words: new Words() });
    for (const scheme of ["tcp", "jsonrpc2", "qtalk", "duplex", "msgpackspec"]) {
      await using client = await dial(await server.listen(`${scheme}://127.0.0.1:0`));
      const { add, Words } = api.bind(client);
      assert.deepEqual(
        [await add([7, 2]), await Words.Count(["a", "b"]), await Words.Count([])],
        [5, 12, 10],
        scheme,
      );
    }
    assert.equal(await server.invoke("Words.Count", ["a"]), 11);
    assert.throws(() => api.register(new Server(), { Words: { Cuont() {} } }), {
      hint: "did you mean Count?",
    });
    assert.throws(() => api.register(new Server(), { Word: {} }), /has no service Word/);
  });
});

describeGo("a generated module, with Go", () => {
  const shopModule = async (dir, options) =>
    loadGenerated(dir, "api.ts", await readSchema([peerPath("shop")]), options);
  const ORDER = {
    ID: 2n ** 63n,
    Placed: Time.parse("2024-05-06T07:08:09Z"),
    Shipped: null,
    Wait: 90e9,
    Receipt: Uint8Array.of(0, 255),
    Price: 2,
    Discount: null,
    Total: 2n ** 40n,
    From: "10.0.0.1",
  };

  test("gives one reply on gob and on JSON, whatever the client's options and schema", async () => {
    using dir = tempDir();
    const api = await shopModule(dir);
    for (const [scheme, ...flags] of [["tcp"], ["jsonrpc", "-json"]]) {
      await using go = await startPeer("shop", ...flags);
      for (const options of [{}, { exactNumbers: true, verbatim: true }]) {
        await using client = new Client(`${scheme}://${go.address}`, options);
        const { Shop } = api.bind(client);
        client.useSchema(undefined);
        assert.deepEqual(await Shop.Get({ ID: ORDER.ID }), ORDER);
        assert.deepEqual(
          [await Shop.HasLimit({ Limit: 0 }), await Shop.HasLimit({ Limit: null })],
          [true, false],
        );
        await assert.rejects(Shop.Get({ Password: "x" }), { code: "remote", method: "Shop.Get" });
        await assert.rejects(Shop.Get({ ID: -1 }), { code: "input", method: "Shop.Get", path: "ID" });
      }
    }
  });

  test("gives one reply on every other codec", async () => {
    using dir = tempDir();
    const schema = await readSchema([join(PEERS, "internal/service")], { env: process.env });
    const api = await loadGenerated(dir, "api.ts", schema);
    const blob = {
      Data: Uint8Array.of(0xc0, 0xa8, 0, 0x16),
      Small: 0.1,
      ByCode: new Map([
        [-1, "a"],
        [7, "b"],
      ]),
      IP: "1.2.3.4",
      Hash: [1, 255],
    };
    for (const [scheme, options, ...peer] of [
      ["cbor", {}, "ugorji", "-format", "cbor"],
      ["msgpackext", { exactNumbers: true }, "ugorji", "-format", "ext"],
      ["msgpackspec", {}, "ugorji", "-spec"],
      ["rpcx", { codec: "json" }, "rpcx"],
      ["jsonrpc2", {}, "jsonrpc2"],
    ]) {
      await using go = await startPeer(...peer);
      await using client = new Client(`${scheme}://${go.address}`, options);
      const { When, ...rest } = await api.bind(client).Test.Blob();
      assert.deepEqual([When.seconds, rest], [1700000000, blob], scheme);
      assert.equal(await api.bind(client).Test.Tag({ UserID: 7 }), "{UserID:7 Zip:}", scheme);
    }
  });

  test("asks the server about a type in an interface that the module lacks", async () => {
    using dir = tempDir();
    const args = t.struct({ Shape: t.interface({}) });
    const api = await loadGenerated(dir, "api.ts", [{ name: "Types.Person", source: "go", args }]);
    await using go = await startPeer("netrpc");
    await using client = new Client(go.address);
    const send = (fields) => api.bind(client).Types.Person({ Shape: new Tagged("main.Circle", fields) });
    assert.match(JSON.stringify(await send({ R: 2 })), /R\W+2/);
    await assert.rejects(send({ R: 2.5, Radius: 1 }), { code: "input", path: "Shape.Radius" });
  });

  test("sends a field by its Go name, though that is another field's tag", async () => {
    using dir = tempDir();
    const tagged = parseType('struct{ Password string `json:"Desk"`; Desk string `json:"Password"` }');
    const schema = [{ name: "Shop.Get", source: "go", args: tagged, reply: t.any }];
    const api = await loadGenerated(dir, "api.ts", schema);
    await using go = await startPeer("shop", "-json");
    await using client = new Client(`jsonrpc://${go.address}`);
    await assert.rejects(api.bind(client).Shop.Get({ Desk: "front" }), { message: "no order for front" });
  });

  test("finds the fields of an unexported struct that a tag keeps together", async () => {
    using dir = tempDir();
    const source = `package main
      type audit struct{ By string \`json:"by"\` }
      type Doc struct{ audit \`json:"audit"\` }
      type Docs struct{}
      func (Docs) Get(id int, reply *Doc) error { return nil }`;
    const api = await loadGenerated(dir, "api.ts", await readTree({ "app/main.go": source }));
    const server = new Server().register("Docs", { Get: () => ({ audit: { by: "ada" } }) });
    await using client = await inMemory(server, { protocol: "jsonrpc" });
    assert.deepEqual(await api.bind(client).Docs.Get(1), { By: "ada" });
  });

  test("keeps what a newer server adds, and fails with the reply where that does not fit", async () => {
    using dir = tempDir();
    const older = (name, reply) => ({ name, source: "go", args: t.string, reply: parseType(reply) });
    const fewer = await loadGenerated(dir, "fewer.ts", [
      older("Shop.Ticket", "struct{Number int; Gone bool}"),
    ]);
    const other = await loadGenerated(dir, "other.ts", [older("Shop.Ticket", "struct{Desk []int}")]);
    const numbers = await shopModule(dir, { bigint: false, protocols: ["jsonrpc"] });
    await using go = await startPeer("shop");
    await using client = new Client(go.address);
    assert.deepEqual(await fewer.bind(client).Shop.Ticket("a"), { Number: 1, Gone: false, Desk: "a" });
    await assert.rejects(other.bind(client).Shop.Ticket("b"), {
      code: "protocol",
      sent: true,
      method: "Shop.Ticket",
      path: "Desk",
      data: { Number: 2, Desk: "b" },
    });
    await assert.rejects(
      numbers.bind(client).Shop.Get({ ID: 2n ** 60n }),
      /ID: \d+ is too large for a number/,
    );
    await assert.rejects(numbers.bind(client).Shop.Home(0), {
      sent: false,
      hint: "add --protocol gob to rpc gen ts",
    });
  });

  test("from a recording, calls the server that was recorded", async () => {
    using dir = tempDir();
    const api = await loadGenerated(
      dir,
      "api.ts",
      await readSchema([join(ROOT, "test/cli/commands/proxy/recording-v1.jsonl")]),
    );
    assert.match(api.text, /seen on the wire/);
    await using go = await startPeer("shop");
    await using client = new Client(go.address);
    const { ID, Placed } = await api.bind(client).Shop.Get({ ID: 7 });
    assert.deepEqual([ID, Placed], [7, ORDER.Placed]);
  });

  test("gives a handler null for a nil pointer, and Go's client its types", async () => {
    using dir = tempDir();
    const api = await shopModule(dir);
    const Shop = { Get: ({ ID }) => ({ ...ORDER, ID }), HasLimit: ({ Limit }) => Limit !== null };
    await using server = api.register(new Server(), { Shop });
    for (const [scheme, ...flags] of [["tcp"], ["jsonrpc", "-json"]]) {
      const place = (await server.listen(`${scheme}://127.0.0.1:0`)).replace(/.*\/\//, "");
      const { stdout } = await run([peerPath("shop"), "-dial", place, ...flags]);
      const lines = stdout.trim().split("\n");
      assert.match(
        lines[0],
        /^\{"order_id":7,"Placed":"2024-05-06T07:08:09Z","Shipped":null,.*"From":"10.0.0.1"\}$/,
      );
      assert.equal(lines.at(-1), "false");
    }
  });
});
