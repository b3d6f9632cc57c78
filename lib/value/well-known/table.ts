import { BOOL, type Encoding, type GoType } from "../type/types.ts";
import { BIG_FLOAT, BIG_INT, BIG_RAT } from "./big-numbers.ts";
import { DECIMAL, NULL_DECIMAL } from "./decimal.ts";
import type { Format, WellKnown } from "./format.ts";
import { LOG_LEVEL } from "./log-level.ts";
import { ADDRESS, ADDRESS_AND_PORT, NET_IP, PREFIX, UUID } from "./network.ts";
import { RAW_JSON } from "./raw-json.ts";
import { TIME } from "./time.ts";
import { URL_TEXT } from "./url.ts";

const GOB: GoType = { kind: "opaque", encoding: "gob" };
const BINARY: GoType = { kind: "opaque", encoding: "binary" };
const INT_64: GoType = { kind: "int", bits: 64 };
const BYTES: GoType = { kind: "bytes" };
const UUID_PACKAGES = ["google/uuid", "gofrs/uuid", "gofrs/uuid/v5", "satori/go.uuid", "pborman/uuid"];
const SHOPSPRING = ["github.com/shopspring/decimal"];

function row(
  name: string,
  importPaths: string[],
  shape: GoType,
  decoders: Encoding[],
  format: Format,
): WellKnown {
  return { name, importPaths, shape, decoders, ...format };
}

const DECIMAL_ROW: WellKnown = {
  ...row("decimal.Decimal", SHOPSPRING, GOB, ["gob", "binary", "text", "json"], DECIMAL),
  hasNamesakes: true,
};
const NULLABLE: GoType = {
  kind: "struct",
  fields: [
    { name: "Decimal", type: typeOf(DECIMAL_ROW) },
    { name: "Valid", type: BOOL },
  ],
};

/** The library types that have a readable form. A row serves every codec, in both directions. */
export const ROWS: WellKnown[] = [
  row("time.Time", ["time"], GOB, ["gob", "binary", "text", "json"], TIME),
  row("time.Duration", ["time"], INT_64, [], { expects: 'nanoseconds, or text such as "1.5s"' }),
  row("big.Int", ["math/big"], GOB, ["gob", "text", "json"], BIG_INT),
  row("big.Rat", ["math/big"], GOB, ["gob", "text"], BIG_RAT),
  row("big.Float", ["math/big"], GOB, ["gob", "text"], BIG_FLOAT),
  row("url.URL", ["net/url"], BINARY, ["binary"], URL_TEXT),
  row("net.IP", ["net"], BYTES, ["text"], NET_IP),
  row("netip.Addr", ["net/netip"], BINARY, ["binary", "text"], ADDRESS),
  row("netip.AddrPort", ["net/netip"], BINARY, ["binary", "text"], ADDRESS_AND_PORT),
  row("netip.Prefix", ["net/netip"], BINARY, ["binary", "text"], PREFIX),
  row("slog.Level", ["log/slog", "golang.org/x/exp/slog"], INT_64, ["text", "json"], LOG_LEVEL),
  row("json.Number", ["encoding/json"], { kind: "string" }, [], { expects: "a number" }),
  row("json.RawMessage", ["encoding/json"], BYTES, ["json"], RAW_JSON),
  row("jsontext.Value", ["encoding/json/jsontext"], BYTES, ["json"], RAW_JSON),
  row(
    "uuid.UUID",
    UUID_PACKAGES.map((path) => `github.com/${path}`),
    BINARY,
    ["binary", "text"],
    UUID,
  ),
  DECIMAL_ROW,
  { ...row("decimal.NullDecimal", SHOPSPRING, NULLABLE, ["text", "json"], NULL_DECIMAL), hasNamesakes: true },
];

export function bareName(name: string): string {
  return name.slice(name.lastIndexOf(".") + 1);
}

function typeOf({ name, importPaths: [importPath], shape, decoders }: WellKnown): GoType {
  const decodedBy = Object.fromEntries(
    decoders.map((each) => [each, { owner: `${importPath}.${bareName(name)}` }]),
  );
  return { ...shape, name, importPath, decodedBy };
}

const BY_NAME = new Map(ROWS.map((each) => [each.name, each]));
const BY_BARE_NAME = new Map(ROWS.map((each) => [bareName(each.name), each]));
const BY_FULL_NAME = new Map<string, WellKnown>(
  ROWS.flatMap((each) => each.importPaths.map((path) => [`${path}.${bareName(each.name)}`, each] as const)),
);

/** The types of the table, by the name that a Go program prints. */
export const STANDARD_TYPES: ReadonlyMap<string, GoType> = new Map(
  ROWS.map((each) => [each.name, typeOf(each)]),
);

/** The type of the table that has a name such as `math/big.Int`. */
export function standardType(fullName: string): GoType | undefined {
  return STANDARD_TYPES.get(BY_FULL_NAME.get(fullName)?.name ?? "");
}

function rowByName(type: GoType, name: string): WellKnown | undefined {
  if (type.importPath !== undefined) return BY_FULL_NAME.get(`${type.importPath}.${bareName(name)}`);
  return type.kind === "opaque" && type.namedByWire ? BY_BARE_NAME.get(bareName(name)) : BY_NAME.get(name);
}

/** The row of this very type, matched by as much of its package as is known. */
export function wellKnown(type: GoType): WellKnown | undefined {
  const found = type.name === undefined ? undefined : rowByName(type, type.name);
  if (found?.shape.kind !== type.kind) return undefined;
  const differs =
    type.kind === "opaque" && found.shape.kind === "opaque" && type.encoding !== found.shape.encoding;
  return differs ? undefined : found;
}

/** The row whose method decodes `type` from an encoding: its own row, or that of a type that it embeds. */
export function decodedAs(type: GoType, encoding: Encoding): WellKnown | undefined {
  return type.decodedBy ? BY_FULL_NAME.get(type.decodedBy[encoding]?.owner ?? "") : wellKnown(type);
}

export function isRawJson(type: GoType): boolean {
  return wellKnown(type)?.expand === RAW_JSON.expand;
}
