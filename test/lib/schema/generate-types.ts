// Makes random Go types, each with one value written twice: as a Go literal and as plain JSON.
import { seeded } from "../../support/random.ts";

const INTEGERS = ["int", "int8", "int16", "int32", "int64", "uint", "uint8", "uint16", "uint32", "uint64"];
const FIELD_NAMES = ["A", "B", "Name", "UserID", "HomeURL", "MaxRetryCount", "Ünïcode", "X1", "Items", "IDs"];
const SPELLINGS = {
  A: ["a"],
  UserID: ["userId", "user_id", "userid"],
  HomeURL: ["home_url"],
  MaxRetryCount: ["max-retry-count"],
  IDs: ["ids"],
};

const json = JSON.stringify;

/** A type is `{ go, value() }`, and a value `{ go, json }`. */
export function typeGenerator(seed) {
  const { below, pick, chance } = seeded(seed);
  const declarations = [];
  const registrations = [];
  const declare = (body) => {
    const name = `T${declarations.length}`;
    declarations.push(`type ${name} ${body(name)}`);
    return name;
  };
  const literal = (go, choices) => ({
    go,

    value() {
      const [source, text = source] = [pick(choices)].flat();
      return { go: source, json: text };
    },
  });
  const integer = (go = pick(INTEGERS)) => {
    const span = 1n << BigInt(/\d+/.exec(go)?.[0] ?? 64);
    return literal(
      go,
      (go[0] === "u" ? [1n, 100n, span - 1n] : [-span / 2n, -1n, 7n, span / 2n - 1n]).map(String),
    );
  };
  const string = () =>
    literal(
      "string",
      ["", "7", "é世", "2020-01-01T00:00:00Z", "AQI="].map((text) => json(text)),
    );
  const named = (inner) => {
    const go = declare(() => inner.go);
    const value = () => {
      const underlying = inner.value();
      return { ...underlying, go: `${go}(${underlying.go})` };
    };
    return { go, value, isContainer: inner.isContainer };
  };
  const scalar = () =>
    pick([
      integer,
      integer,
      string,
      () => literal(pick(["float32", "float64"]), ["7", "-0.5", "1e20"]),
      () => literal("bool", ["true", "false"]),
    ])();
  const special = () =>
    pick([
      literal("time.Time", [["time.Unix(1e9, 123456789).UTC()", '"2001-09-09T01:46:40.123456789Z"']]),
      literal("time.Duration", [["1500000000", '"1.5s"'], "42"]),
      literal("*big.Int", [
        ["huge()", "-1267650600228229401496703205376"],
        ["big.NewInt(5)", "5"],
      ]),
      literal("[]byte", [["[]byte{1, 255}", '"Af8="']]),
      literal("complex128", [["1 + 2i", '{"real":1,"imag":2}']]),
    ]);
  const braces = (go, items) => `${go}{${items.join(", ")}}`;

  // An empty list or map says nothing about a nest of containers that a name hides: a documented limit.
  const least = (elem) => (elem.isContainer ? 1 : 0);

  const list = (elem, length) => {
    const go = `[${length ?? ""}]${elem.go}`;
    const value = () => {
      const items = Array.from({ length: length ?? least(elem) + below(3) }, () => elem.value());
      return {
        go:
          items.length > 0
            ? braces(
                go,
                items.map((item) => item.go),
              )
            : `${go}(nil)`,
        json: `[${items.map((item) => item.json)}]`,
      };
    };
    return { go, value, isContainer: true };
  };

  const map = (elem) => {
    const key = chance(0.2)
      ? struct(() => integer(), false)
      : pick([string, integer, () => named(pick([string, integer])()), () => literal("bool", ["true"])])();
    const go = `map[${key.go}]${elem.go}`;
    const value = () => {
      const entries = Array.from({ length: Math.max(least(elem), below(2)) }, () => [
        key.value(),
        elem.value(),
      ]);
      const asText = ([k, v]) => `${k.json[0] === '"' ? k.json : json(k.json)}:${v.json}`;
      const text = key.isStruct
        ? `[${entries.map(([k, v]) => `[${k.json},${v.json}]`)}]`
        : `{${entries.map(asText)}}`;
      return {
        go: braces(
          go,
          entries.map(([k, v]) => `${k.go}: ${v.go}`),
        ),
        json: text,
      };
    };
    return { go, value, isContainer: true };
  };

  const struct = (part, fancy = true) => {
    const fields = FIELD_NAMES.filter(() => chance(0.25)).map((name) => ({ name, type: part() }));
    const base = fancy && chance(0.2) && declare(() => `struct{ Base${declarations.length} uint16 }`);
    const isRecursive = fancy && chance(0.2);
    const body = (self) =>
      `struct { ${[...fields.map((f) => `${f.name} ${f.type.go}`), base, isRecursive && `Next *${self}`, "Pad int"].filter(Boolean).join("; ")} }`;
    const go = fancy && !isRecursive && chance(0.2) ? body() : declare(body);
    const value = (depth = 0) => {
      const given = fields
        .filter(() => chance(0.75))
        .map(({ name, type }) => [name, chance(0.3) ? pick(SPELLINGS[name] ?? [name]) : name, type.value()]);
      if (base) {
        const promoted = `Base${base.slice(1)}`;
        const inner = `${base}{${promoted}: 9}`;
        given.push(
          chance(0.5)
            ? [base, promoted, { go: inner, json: "9" }]
            : [base, base, { go: inner, json: `{"${promoted}":9}` }],
        );
      }
      const next = isRecursive && depth < 6 && chance(0.8) && value(depth + 1);
      if (isRecursive)
        given.push([
          "Next",
          "Next",
          next ? { go: `&${next.go}`, json: next.json } : { go: "nil", json: "null" },
        ]);
      return {
        go: braces(
          go,
          given.map(([name, , v]) => `${name}: ${v.go}`),
        ),
        json: `{${given.map(([, key, v]) => `${json(key)}:${v.json}`)}}`,
      };
    };
    return { go, value, isStruct: true };
  };

  const pointer = (elem) => {
    const value = () => {
      const inner = elem.value();
      return { ...inner, go: `ptr[${elem.go}](${inner.go})` };
    };
    return { go: `*${elem.go}`, value };
  };

  const dynamic = (part) => {
    const concrete = chance(0.5) ? named(scalar()) : struct(part, false);
    registrations.push(`gob.Register(*new(${concrete.go}))`);
    const plain = literal("any", [
      "7",
      "0.5",
      '"s"',
      "true",
      ['[]string{"a"}', '["a"]'],
      ['map[string]any{"k": 1}', '{"k":1}'],
    ]);
    const value = () => {
      const inner = concrete.value();
      return chance(0.4)
        ? plain.value()
        : { go: inner.go, json: `{"$type":"main.${concrete.go}","$value":${inner.json}}` };
    };
    return { go: "any", value };
  };

  const anyType = (depth) => {
    const part = () => anyType(depth - 1);
    const leaves = [scalar, scalar, special, () => named(scalar())];
    const container = () =>
      pick([() => list(part()), () => list(part()), () => list(part(), 1 + below(3)), () => map(part())])();
    const composites = [
      container,
      container,
      () => named(container()),
      () => struct(part),
      () => struct(part),
      () => struct(part),
      () => pointer(chance(0.5) ? scalar() : struct(part)),
      () => dynamic(part),
    ];
    return pick(depth === 0 || chance(0.1) ? leaves : composites)();
  };

  return { anyType, declarations, registrations };
}

/** A stock server whose method `S<i>.Check` counts its calls and compares its argument with a literal. */
export function serverSource({ declarations, registrations }, cases) {
  return `package main

import ("encoding/gob"; "errors"; "fmt"; "io"; "math/big"; "net"; "net/rpc"; "os"; "reflect"; "sync/atomic"; "time")

var _ time.Time
${declarations.join("\n")}

func ptr[T any](v T) *T { return &v }
func huge() *big.Int { return new(big.Int).Lsh(big.NewInt(-1), 100) }

var calls [${cases.length}]atomic.Int64

func check(i int, got, want any) error {
	calls[i].Add(1)
	if !reflect.DeepEqual(got, want) { return fmt.Errorf("got %#v, want %#v", got, want) }
	if i%10 == 0 { return errors.New("gob: wrong type (uint) for received field Probe.A") }
	return nil
}

${cases.map(({ type, value }, i) => `type S${i} struct{}\nfunc (S${i}) Check(a ${type.go}, _ *bool) error { var want ${type.go} = ${value.go}; return check(${i}, a, want) }`).join("\n")}

type Stats struct{}
func (Stats) Calls(_ int, reply *[]int64) error {
	for i := range calls { *reply = append(*reply, calls[i].Load()) }
	return nil
}

func main() {
	gob.Register(map[string]any{})
	${registrations.join("\n")}
	for _, service := range []any{Stats{}, ${cases.map((_, i) => `S${i}{}`).join(", ")}} { rpc.Register(service) }
	listener, _ := net.Listen("tcp", "127.0.0.1:0")
	fmt.Println(listener.Addr())
	go func() { io.Copy(io.Discard, os.Stdin); os.Exit(0) }()
	rpc.Accept(listener)
}
`;
}
