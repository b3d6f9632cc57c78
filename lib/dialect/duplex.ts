import { jsonKeys, keyCandidates, shallowest } from "../value/type/field-keys.ts";
import { fieldIndex } from "../value/type/field-table.ts";
import { type Decoding, type Dialect, ENCODING_JSON } from "./dialect.ts";

const FXAMACKER_CBOR: Dialect = {
  name: "fxamacker/cbor",
  format: "cbor",
  methods: ["cbor", "binary"],
  keysOf: fieldIndex((type) => jsonKeys(type, ["cbor", "json"])),
};

const MAPSTRUCTURE = {
  name: "mapstructure",
  methods: [],
  keysOf: fieldIndex((type) => {
    const inlines = (_: unknown, tag?: { options: string[] }) => tag?.options.includes("squash") === true;
    return shallowest(keyCandidates(type, { tags: ["mapstructure"], inlines }));
  }),
};

const MAPSTRUCTURE_OVER_JSON: Dialect = { ...MAPSTRUCTURE, format: "json", roundsIntegers: true };
const MAPSTRUCTURE_OVER_CBOR: Dialect = { ...MAPSTRUCTURE, format: "cbor" };

/** Ours reads the same keys, but every digit. */
const OUR_SERVER: Dialect = { ...MAPSTRUCTURE, name: "our server", format: "json" };

/** A function's parameters are decoded as `any` and then copied; a raw handler decodes straight into its type. */
export const DECODING: Decoding = {
  decoders({ codec, isList }) {
    if (codec === "cbor") return [isList ? MAPSTRUCTURE_OVER_CBOR : FXAMACKER_CBOR];
    return isList ? [OUR_SERVER, MAPSTRUCTURE_OVER_JSON] : [ENCODING_JSON];
  },
  identify: async (server) => ((await server.greet()) ? OUR_SERVER : MAPSTRUCTURE_OVER_JSON).name,
};
