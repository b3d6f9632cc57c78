// `rpc gen --check` passes for the source that a file was made from, and exits 5 after any one change of it.
import assert from "node:assert/strict";
import { rmSync, writeFileSync } from "node:fs";
import { after, before, describe, test } from "node:test";
import { run } from "../../../../cli/commands/gen/gen.ts";
import { exitCodeOf } from "../../../../cli/output/exit-code.ts";
import { fails, succeeds } from "../../../support/command.ts";
import { describeGo, peerPath, startPeer } from "../../../support/go.ts";
import { tempDir } from "../../../support/process.ts";

const SOURCE = `package main

import (
	"encoding/gob"
	"net/rpc"
	"time"
)

type State int

const (
	Open State = iota
	Held
	Paid
)

type Payment interface{ Pay() }
type Card struct{ Number string }

func (Card) Pay() {}

type Audit struct{ Created time.Time }

type Item struct {
	Count int32
	Price float64
}

type Order struct {
	Audit
	ID      int64 \`json:"id"\`
	Note    string \`codec:"note"\`
	State   State
	Items   []Item
	Gift    *Item
	Hash    [4]byte
	Stock   map[string]int
	Payment Payment
}

type Shop struct{}

func (Shop) Place(order Order, id *int64) error { return nil }
func (Shop) Find(id int64, order *Order) error { return nil }

func main() {
	gob.Register(Card{})
	rpc.Register(Shop{})
}
`;

const CHANGES = {
  "a field is added": ["Price float64", "Price float64\nTax int"],
  "a field is removed": ["Count int32", ""],
  "a field is renamed": ["Count int32", "Quantity int32"],
  "a field is no longer exported": ["Count int32", "count int32"],
  "a field has another type": ["Price float64", "Price string"],
  "an integer is narrower": ["Count int32", "Count int16"],
  "an integer is unsigned": ["Count int32", "Count uint32"],
  "a float is narrower": ["Price float64", "Price float32"],
  "a pointer becomes a value": ["*Item", "Item"],
  "an array is longer": ["[4]byte", "[8]byte"],
  "a map has other keys": ["map[string]", "map[int]"],
  "an embedded struct becomes a field": ["\tAudit\n", "\tAudit Audit\n"],
  "an embedded struct changes": ["Created time.Time", "Created int64"],
  "a json tag is renamed": ['json:"id"', 'json:"order_id"'],
  "a json tag gains an option": ['json:"id"', 'json:"id,string"'],
  "a json tag omits the empty value": ['json:"id"', 'json:"id,omitempty"'],
  "a json tag hides the field": ['json:"id"', 'json:"-"'],
  "a codec tag is renamed": ['codec:"note"', 'codec:"remark"'],
  "a type starts to decode itself": [
    "type Shop",
    "func (*Item) UnmarshalJSON([]byte) error { return nil }\ntype Shop",
  ],
  "a type in an interface changes": ["Number string", "Number int"],
  "a type in an interface gets another name": ["gob.Register(", 'gob.RegisterName("card", '],
  "a constant is moved": ["Held\n\tPaid", "Paid\n\tHeld"],
  "a constant is added": ["\tPaid\n", "\tPaid\n\tLost\n"],
  "the constants start at 1": ["= iota", "= iota + 1"],
  "a method is added": ["func main", "func (Shop) Drop(id int64, ok *bool) error { return nil }\nfunc main"],
  "a method is removed": [/func \(Shop\) Find.*/, ""],
  "a method is renamed": ["Find(", "Get("],
  "an argument has another type": ["Find(id int64", "Find(id string"],
  "a reply has another type": ["id *int64", "id *string"],
  "the service is registered by another name": ["rpc.Register(", 'rpc.RegisterName("Store", '],
};

for (const [kind, name] of [
  ["ts", "api.ts"],
  ["schema", "api.json"],
]) {
  describe(`rpc gen ${kind} --check`, () => {
    const dir = tempDir({ "main.go": SOURCE });
    const command = ["gen", kind, "--go", dir.file("main.go"), "--out", dir.file(name)];
    // Starting the command for every change would take too long.
    const check = () =>
      run([kind], { go: [dir.file("main.go")], out: dir.file(name), check: true }).catch(exitCodeOf);
    before(() => succeeds(...command));
    after(() => dir[Symbol.dispose]());

    test("passes for the same source", async () => assert.equal(await check(), 0));

    for (const [change, [from, to]] of Object.entries(CHANGES)) {
      test(`fails when ${change}`, async () => {
        writeFileSync(dir.file("main.go"), SOURCE.replace(from, to));
        assert.equal(await check(), 5);
      });
    }

    test("fails when the file is empty or missing", async () => {
      writeFileSync(dir.file("main.go"), SOURCE);
      await succeeds(...command, "--check");
      writeFileSync(dir.file(name), "");
      await fails(5, /is out of date/, ...command, "--check");
      rmSync(dir.file(name));
      await fails(5, /does not exist/, ...command, "--check");
    });
  });
}

describe("rpc gen schema --check", () => {
  test("tells constants apart that one float holds both of", async () => {
    const source = (value) => SOURCE.replace("= iota", `= iota + ${value}`).replace(/\tHeld\n\tPaid\n/, "");
    using dir = tempDir({ "main.go": source("9007199254740992") });
    const command = ["gen", "schema", "--go", dir.file("main.go"), "--out", dir.file("api.json")];
    await succeeds(...command);
    writeFileSync(dir.file("main.go"), source("9007199254740993"));
    await fails(5, /is out of date/, ...command, "--check");
  });
});

describeGo("rpc gen --check of a running server", () => {
  test("fails when another program answers", async () => {
    using dir = tempDir();
    const out = ["--out", dir.file("api.ts")];
    await succeeds("gen", "ts", "--go", peerPath("store"), "--protocol", "gob", ...out);
    await using same = await startPeer("store");
    await succeeds("gen", "ts", same.address, ...out, "--check");
    await using other = await startPeer("moody");
    await fails(5, /is out of date/, "gen", "ts", other.address, ...out, "--check");
  });
});
