import assert from "node:assert/strict";
import { test } from "node:test";
import { dial, formatType, loopbackPair, Server } from "../../../../lib/mod.ts";
import { readTree } from "../../../support/source-tree.ts";

const method = (type, name, args = "int") =>
  `func (${type}) ${name}(a ${args}, r *int) error { return nil }\n`;
const signatures = (methods) => methods.map(({ name, args }) => `${name}(${formatType(args)})`);
const MODULE = { "app/go.mod": "module app\ngo 1.22\n" };
const TWO_PACKAGES = {
  ...MODULE,
  "app/a/a.go": `package a\ntype Service int\n${["OnlyA", "Same", "Differs"].map((name) => method("Service", name)).join("")}`,
  "app/b/b.go": `package b\ntype Service int\n${method("Service", "OnlyB")}${method("Service", "Same")}${method("Service", "Differs", "string")}`,
};

test("services of one name in two packages lose no method", async () => {
  assert.deepEqual(signatures(await readTree(TWO_PACKAGES)), [
    "Service.Differs(int)",
    "Service.Differs(string)",
    "Service.OnlyA(int)",
    "Service.OnlyB(int)",
    "Service.Same(int)",
  ]);
});

test("of two such methods, the one that is registered counts", async () => {
  const main = 'package main\nimport "app/b"\nfunc main() { rpc.Register(new(b.Service)) }';
  const methods = await readTree({ ...TWO_PACKAGES, "app/main.go": main });
  assert.deepEqual(signatures(methods.filter(({ name }) => name === "Service.Differs")), [
    "Service.Differs(string)",
  ]);
});

test("if neither is registered, neither checks a call, and a note says so", async () => {
  const [near, far] = loopbackPair();
  void new Server().register("Service", { Differs: (value) => value }).serveConnection(far);
  const notes = [];
  await using client = await dial(near, {
    schema: await readTree(TWO_PACKAGES),
    onNote: (text) => notes.push(text),
  });
  assert.equal(await client.call("Service.Differs", 7), 7);
  assert.match(notes.join(), /more than one Service.Differs/);
});

test("one type is found under each of its names", async () => {
  const main = `package main
const old = "V" + "1"
type Store int
${method("Store", "Get")}
func main() {
	s := new(Store)
	rpc.Register(s)
	rpc.RegisterName(old, s)
	local := "V2"
	rpc.RegisterName(local, s)
	for _, name := range []string{"V3", "V4"} {
		rpc.RegisterName(name, s)
	}
}`;
  const methods = await readTree({ "app/main.go": main });
  assert.deepEqual(
    methods.map(({ name }) => name),
    ["Store.Get", "V1.Get", "V2.Get", "V3.Get", "V4.Get"],
  );
});

test("gorilla/rpc's methods are found, under a given name or their type's", async () => {
  const main = `package main
type a int
type B int
func (a) Get(r *http.Request, args *string, reply *int) error { return nil }
func (B) Get(r *http.Request, args *bool, reply *int) error { return nil }
func main() { s.RegisterService(new(a), "Named"); s.RegisterService(new(B), "") }`;
  assert.deepEqual(signatures(await readTree({ "app/main.go": main })), ["B.Get(bool)", "Named.Get(string)"]);
});
