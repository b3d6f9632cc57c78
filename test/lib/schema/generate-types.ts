// Makes a Go program of random types with the habits of real ones, for the oracle to fill and judge.
import { seeded } from "../../support/random.ts";

const SCALARS =
  "int int8 int16 int32 int64 uint uint8 uint16 uint32 uint64 float32 float64 bool string string".split(" ");
const LIBRARY_TYPES =
  "time.Time *time.Time time.Duration *big.Int []byte complex128 any net.IP netip.Addr uuid.UUID decimal.Decimal json.RawMessage".split(
    " ",
  );
const FIELD_NAMES = ["A", "B", "Name", "UserID", "HomeURL", "MaxRetryCount", "Ünïcode", "X1", "Items", "IDs"];
const IMPORTS = `"encoding/json"; "math/big"; "net"; "net/netip"; "time"; "github.com/google/uuid"; "github.com/shopspring/decimal"`;
const USE_IMPORTS =
  "var _ = []any{json.Valid, big.NewInt, net.Dial, netip.AddrFrom4, time.Now, uuid.New, decimal.New}";
/** A reference to a type that was made before, so that one type stands in many places. */
const REUSE = 0.3;
/** Types refer only to recent ones, or the last would contain all the others. */
const RECENT = 6;

/** One package. A type is `{ go, isKey, isStruct }`; `borrowed` are those of the packages that it imports. */
function packageGenerator(random, borrowed) {
  const { below, pick, chance } = random;
  const declarations = ["type Box[T any] struct { First, Last T; All []T }"];
  const registered = [];
  let named = [];

  const declare = (body, traits) => {
    const go = `T${declarations.length}`;
    declarations.push(`type ${go} ${body(go)}`);
    const type = { ...traits, go };
    named = [...named.slice(1 - RECENT), type];
    return type;
  };
  const scalar = () => {
    const go = pick(SCALARS);
    return { go, isKey: !go.startsWith("float") };
  };
  const rename = (inner) => declare(() => inner.go, { isKey: inner.isKey });
  const key = () => {
    const type = chance(0.2) ? struct(scalar) : pick([scalar, scalar, () => rename(scalar()), earlier])();
    return type.isKey ? type : key();
  };
  const container = (part) => {
    const prefix = pick([() => "[]", () => "[]", () => `[${1 + below(3)}]`, () => `map[${key().go}]`])();
    return { go: prefix + part().go };
  };
  const earlier = () => (borrowed.length > 0 && chance(0.4) ? pick(borrowed) : (pick(named) ?? scalar()));
  const tag = (name, index) =>
    pick([
      "",
      "",
      "",
      ` \`json:"f${index}"\``,
      ` \`json:"${name.toLowerCase()},omitempty"\``,
      ` \`msgpack:"m${index}" codec:"c${index}"\``,
    ]);

  const struct = (part) => {
    const types = [];
    const fields = FIELD_NAMES.filter(() => chance(0.3)).map((name, index) => {
      const again = types.length > 0 && chance(REUSE) && pick(types);
      const type = again ? pick([again, again, { go: `[]${again.go}` }, { go: `*${again.go}` }]) : part();
      types.push(type);
      return `${name} ${type.go}${tag(name, index)}`;
    });
    const base =
      chance(0.2) && declare((self) => `struct { In${self} uint16; Name string }`, { isStruct: true });
    if (base) fields.splice(below(fields.length + 1), 0, chance(0.5) ? `*${base.go}` : base.go);
    const isRecursive = chance(0.2);
    const body = (self) => {
      const links = isRecursive
        ? [pick([`Next *${self}`, `Left, Right *${self}`, `Next *${self}; Kids []${self}`])]
        : [];
      return `struct { ${[...fields, ...links, "Pad int"].join("; ")} }`;
    };
    if (!isRecursive && chance(0.2)) return { go: body("") };
    return declare(body, {
      isStruct: true,
      isKey: !base && !isRecursive && types.every((type) => type.isKey),
    });
  };

  const anyType = (depth) => {
    const part = () => anyType(depth - 1);
    const leaves = [scalar, scalar, () => ({ go: pick(LIBRARY_TYPES) }), () => rename(scalar()), earlier];
    const composites = [
      () => container(part),
      () => container(part),
      () => rename(container(part)),
      () => struct(part),
      () => struct(part),
      () => struct(part),
      () => ({ go: `*${(chance(0.5) ? scalar() : struct(part)).go}` }),
      () => ({ go: `Box[${part().go}]` }),
      () => {
        registered.push((chance(0.5) ? rename(scalar()) : struct(scalar)).go);
        return { go: "any" };
      },
    ];
    return pick(depth === 0 || chance(0.1) ? leaves : composites)();
  };

  return { anyType, declarations, registered, struct: (depth) => struct(() => anyType(depth)) };
}

function sourceOf(name, imports, generator, rest = "") {
  return `package ${name}\n\nimport (${[IMPORTS, ...imports].join("; ")})\n\n${USE_IMPORTS}\n\n${generator.declarations.join("\n")}\n${rest}`;
}

/** The files of a program with `count` methods, whose folder has `importPath`. Its two other packages share a name. */
export function generateProgram(seed, count, importPath) {
  const random = seeded(seed);
  const files = {};
  const borrowed = [];
  const imports = [];
  for (const alias of ["first", "second"]) {
    const generator = packageGenerator(random, [...borrowed]);
    const types = Array.from({ length: 12 }, () => generator.struct(1)).filter(({ isStruct }) => isStruct);
    const used = imports.map((line) => `var _ ${line.split(" ")[0]}.Box[int]`).join("\n");
    files[`${alias}/model/model.go`] = sourceOf("model", imports, generator, used);
    borrowed.push(...types.map((type) => ({ ...type, go: `${alias}.${type.go}` })));
    imports.push(`${alias} "${importPath}/${alias}/model"`);
  }
  const generator = packageGenerator(random, borrowed);
  const methods = Array.from({ length: count }, (_, index) => {
    const { go } = generator.anyType(3);
    const type = go.replace(/^\*+/, "");
    return `func (Made) M${index}(a ${type}, r *${type}) error { return oracle.Echo(a, r) }`;
  });
  const registrations = generator.registered
    .filter((go) => /^T\d+$/.test(go))
    .map((go) => `gob.Register(*new(${go})); oracle.Uses(*new(${go}))`);
  files["main.go"] = sourceOf(
    "main",
    [...imports, '"encoding/gob"', '"peers/internal/oracle"'],
    generator,
    `var _, _ = first.Box[int]{}, second.Box[int]{}

type Made struct{}
${methods.join("\n")}

func main() {
	gob.Register([]any{})
	gob.Register(map[string]any{})
	${registrations.join("\n\t")}
	oracle.Serve(Made{})
}
`,
  );
  return files;
}
