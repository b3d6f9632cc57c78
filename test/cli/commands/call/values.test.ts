// Each value that once arrived wrong, ended a server or was refused, with its right result. Go sends back what it got.
import assert from "node:assert/strict";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { rpc } from "../../../support/command.ts";
import { describeGo, PEERS, peerPath } from "../../../support/go.ts";
import { start, tempDir } from "../../../support/process.ts";

const SOURCE = join(PEERS, "realtypes");
const GO = ["--go", SOURCE];
const SCHEMES = { gob: "tcp", msgpack2: "msgpack" };
const TIME = "2024-05-06T07:08:09Z";
const UUID = "6ba7b810-9dad-11d1-80b4-00c04fd430c8";
const TRIP = { From: { Lat: 1.5, Lng: 0 }, To: { Lat: 0, Lng: 2.5 } };
const SPARSE_TRIP = ["Real.Trip", "From.Lat=1.5", "To.Lng=2.5"];
const FULL_TRIP = { From: { Lat: 1.5, Lng: 2.5 }, To: { Lng: 4.5, Lat: 3.5 } };

/** The words after the address; then a part of the reply, or a refusal; then what stderr says, if anything. */
const ROWS = {
  gob: [
    [
      ["Real.Handover", "From.Level=1", 'To.Extra:={"$type":"main.Point","$value":{"Lat":1.5}}'],
      { From: { Level: 1 }, To: { Extra: { $value: { Lat: 1.5 } } } },
    ],
    [SPARSE_TRIP, TRIP],
    [[...SPARSE_TRIP, ...GO], TRIP],
    [[...SPARSE_TRIP, "--no-probe"], TRIP],
    [[...SPARSE_TRIP, "--type", "struct{From struct{Lat float64}; To struct{Lng float64}}"], TRIP],
    [["Real.Trip", JSON.stringify(FULL_TRIP)], FULL_TRIP],
    [["Real.Trip", JSON.stringify(FULL_TRIP), "--no-probe"], FULL_TRIP],
    [
      ["Real.Trip", "From.Lat=1.5", "To.Lat=2", "--no-probe"],
      { exit: 1 },
      /length mismatch.*\n.*one Go type/,
    ],
    [
      ["Real.Unlike", "Account.ID=1", "Labels.ID=x", "--no-probe"],
      { Account: { ID: 1 }, Labels: { ID: "x" } },
    ],
    [["Real.Transfer", "From.ID=1", "To.ID=2", "To.Name=x"], { From: { ID: 1 }, To: { ID: 2, Name: "x" } }],
    [["Real.Route", "Start.Lat=1", "Rest[0].Lng=2"], { Rest: [{ Lat: 0, Lng: 2 }] }],
    [["Real.Namesakes", "Ours.ID=1", "Theirs.ID=x"], { Ours: { ID: 1 }, Theirs: { ID: "x" } }],
    [["Real.Node", "Label=a", "Next.Label=b"], { exit: 2 }, /Next.Label: no such field/],
    [["Real.Lease", `Until=${TIME}`], { exit: 2 }, /Until: .*main.Epoch, which encodes itself/],
    [["Real.Lease", "Home=https://example.com"], { exit: 2 }, /Home: .*main.URL, which encodes itself/],
    [["Real.Lease", "Count=7", ...GO], { exit: 2 }, /Count: .*big.Int, which encodes itself/],
    [["Real.Lease", "Until:hex=0000000000000001"], { Until: { $opaque: "Epoch", $bytes: "AAAAAAAAAAE=" } }],
    [["Real.Schedule", `At=${TIME}`, `Next=${TIME}`, ...GO], { At: TIME, Next: TIME }],
    [["Real.Schedule", `At=${TIME}`, "--type", "struct{At time.Time}"], {}],
    [["Real.Event", `Created=${TIME}`, ...GO], { Created: TIME, Deleted: null, Limit: null, Remark: null }],
    [["Real.Event", "Payload=test"], { Payload: "test" }, /the bytes b5 eb 2d; for text write Payload:text=/],
    [["Real.Event", "Payload:text=test"], { Payload: btoa("test") }],
    [["Real.Event", 'Payload:={"name":"ada"}'], { Payload: btoa('{"name":"ada"}') }],
    [["Real.Event", '{"Raw":"done"}'], { Raw: btoa('"done"') }, /sent as a JSON string/],
    [["Real.Event", "TTL=60"], { TTL: 60 }, /TTL has no unit, so it is 60 nanoseconds/],
    [["Real.Event", "TTL=500us", "Level=WARN+2", ...GO], { TTL: 500_000, Level: 6 }],
    [["Real.Network", "IP=gateway1"], { exit: 2 }, /IP: "gateway1" is not an IP address/],
    [["Real.Network", "IP=::ffff:192.168.0.22", ...GO], { IP: "192.168.0.22" }],
    [
      ["Real.Network", "Prefix=10.0.0.0/8", "AddrPort=[::1]:80"],
      { Prefix: "10.0.0.0/8", AddrPort: "[::1]:80" },
    ],
    [
      ["Real.Network", 'Link:={"Scheme":"https","Host":"a.b","Path":"/c d"}', ...GO],
      { Link: "https://a.b/c%20d" },
    ],
    [
      ["Real.Numbers", "Price=19.90", "Discount=2"],
      { Price: "19.90", Discount: { Valid: true } },
      /shopspring/,
    ],
    [["Real.Numbers", "Price=19.90", ...GO], { Price: "19.90", Tip: null }],
    [["Real.Tagged", '{"count":"7","on":"true"}', ...GO], { Count: 7, On: true }],
    [["Real.Session", '{"b":1,"a":2}', "--select", "a"], 2],
    [["Real.Foreign", "Path=/", ...GO], { Cookie: { Path: "/" } }],
    [["Real.Foreign", "Path=/", "--type", "struct{Path string}", ...GO], { exit: 2 }, /Cookie.Path/],
    [["Real.PrivatePointer", "Hidden=1", ...GO], { exit: 2 }, /unexported embedded pointer \*base/],
    [["Real.PrivatePointer", "Hidden=1", "--allow-unknown-fields", ...GO], { exit: 2 }, /\*base/],
    [["Real.ByPointer", '{"Level":300,"Sized":{}}'], { Sized: { Level: 300 } }],
    [["Real.Nested", '{"Level":300,"Middle":{"Sized":{}}}'], { Middle: { Sized: { Level: 300 } } }],
    [["Real.Rivals", "ID=1", ...GO], { exit: 2 }, /could mean Base.ID or Account.ID/],
    [["Real.Balance", "Sum=1", ...GO], { exit: 2 }, /embeds a pointer to math\/big.Int/],
    [["Real.Counts", "[[[1,2],3]]"], { exit: 2 }, /cannot hash/],
  ],
  jsonrpc: [
    [["Real.Retagged", '{"Title":"draft"}', ...GO], { Title: "draft" }],
    [["Real.Retagged", '{"On":{}}', ...GO], { Title: "" }],
    [["Real.Retagged", "On.true=x", ...GO], { exit: 2 }, /On: JSON cannot have a bool as a key/],
    [["Real.Tagged", "Count=7", "Quoted=a", ...GO], { count: "7", quoted: '"a"' }],
    [["Real.Event", 'Raw:={"a":[1]}', "Level=4", ...GO], { Raw: { a: [1] }, Level: "WARN" }],
    [
      ["Real.Trip", "From.Lat=1", "C=8", "--go", join(PEERS, "netrpc")],
      { From: { Lat: 1 } },
      /no method Real.Trip, so nothing was checked/,
    ],
  ],
  rpcx: [
    [["Real.Shadowed", "Base.ID=1", ...GO, "--select", "ID"], 0],
    [["Real.Tagged", "Any=1234567.125", "--select", "Any"], 1234567.125],
    [["Real.Shadowing", "Base.ID=1", ...GO], { ID: 0, Base: { ID: 1 } }],
    [["Real.Host", "A=fe80::1234:5678:9abc", ...GO], { A: "fe80::1234:5678:9abc" }],
    [
      ["Real.Order", "Item=tea", "Line.SKU=a", `When=${TIME}`, ...GO],
      { item: "tea", line: { sku: "a" }, when: TIME },
    ],
    [["Real.NotInlined", "ID=1", ...GO], { Base: { ID: 1 } }],
    [["Real.Network", "IP=10.1.2.3", ...GO], { IP: "10.1.2.3" }],
    [["Real.Numbers", "Int=123456789012", ...GO], { Int: 123456789012 }],
    [["Real.Event", `ID=${UUID}`, 'Raw:={"a":1}', ...GO], { ID: UUID, Raw: { a: 1 } }],
  ],
  msgpack: [
    [["Real.Grid", '{"Cells":[[{"Lat":1.5},"a"]]}', ...GO], { Cells: [[{ Lat: 1.5, Lng: 0 }, "a"]] }],
    [["Real.NotInlined", "Base.ID=1", ...GO], { ID: 1 }],
    [["Real.Event", `ID=${UUID}`, `Created=${TIME}`, ...GO], { ID: UUID, Created: TIME }],
    [["Real.Numbers", "Int=5", ...GO], { exit: 2 }, /cannot carry a big.Int/],
  ],
  msgpack2: [
    [["Real.Grid", '{"Cells":[[{"Lat":1.5},"a"]]}', ...GO], { cells: [[{ Lat: 1.5, Lng: 0 }, "a"]] }],
    [["Real.Signal", '{"Title":"x"}', ...GO], { Title: "x" }],
    [
      ["Real.Signal", '{"Title":{"real":1,"imag":2}}', ...GO],
      { exit: 2 },
      /would ignore this field: it is a complex/,
    ],
    [["Real.Signal", '{"Phase":{"real":1,"imag":2}}', ...GO], { exit: 2 }, /cannot carry a complex number/],
    [["Real.Renamed", '{"Title":"x","size":1}', ...GO], {}, /Title was taken as the field .*also the key of/],
    [["Real.NotInlined", "ID=1", ...GO], { base: { ID: 1 } }],
    [["Real.Event", `Created=${TIME}`, 'Raw:={"a":1}', ...GO], { Created: TIME, Raw: { a: 1 } }],
    [["Real.Network", "IP=10.1.2.3", ...GO], { IP: "10.1.2.3" }],
  ],
};

/** The part of `actual` that `expected` speaks of. */
function narrowed(actual, expected) {
  if (typeof expected !== "object" || expected === null || Array.isArray(expected) || !actual) return actual;
  return Object.fromEntries(Object.keys(expected).map((key) => [key, narrowed(actual[key], expected[key])]));
}

for (const [protocol, rows] of Object.entries(ROWS)) {
  describeGo(`values on ${protocol}`, () => {
    let server = null;
    let address = "";
    before(async () => {
      server = start([peerPath("realtypes"), "-protocol", protocol, "-values", "0"]);
      address = `${SCHEMES[protocol] ?? protocol}://${JSON.parse((await server.lines(1))[0]).address}`;
    });
    after(() => server.stop());

    for (const [words, expected, message = /^$/] of rows) {
      test(words.join(" ").replace(PEERS, ""), async () => {
        const { code, stdout, stderr } = await rpc("call", address, ...words);
        assert.equal(code, expected.exit ?? 0, stderr);
        assert.match(stderr, message);
        if (code === 0) assert.deepEqual(narrowed(JSON.parse(stdout), expected), expected);
      });
    }

    if (protocol !== "gob") return;

    test("lines of different shapes share a connection", async () => {
      const input = "Real.Trip To.Lng=1\nReal.Trip From.Lat=1.5 To.Lng=2.5\n";
      const { stdout } = await rpc("batch", address, "-", { input });
      assert.deepEqual(JSON.parse(stdout.split("\n")[1]).result, TRIP);
    });

    test("a key that an unread embedded pointer may promote is refused", async () => {
      const source = `package main\nimport "example.com/http"\ntype Real struct{}\ntype Foreign struct{ *http.Cookie }
func (Real) Foreign(a Foreign, r *Foreign) error { return nil }`;
      using dir = tempDir({ "main.go": source });
      const refused = await rpc("call", address, "Real.Foreign", "Path=/", "--go", dir.path);
      assert.deepEqual([refused.code, /write (\S+)/.exec(refused.stderr)[1]], [2, "Cookie.Path"]);
      const { stdout } = await rpc("call", address, "Real.Foreign", "Cookie.Path=/", "--go", dir.path);
      assert.equal(JSON.parse(stdout).Cookie.Path, "/");
    });
  });
}
