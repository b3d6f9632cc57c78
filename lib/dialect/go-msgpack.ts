import { type FieldKeys, keyCandidates, lastOf, shallowest } from "../value/type/field-keys.ts";
import { fieldIndex } from "../value/type/field-table.ts";
import { isExportedName } from "../value/type/types.ts";
import type { Decoding, Dialect } from "./dialect.ts";
import { UGORJI_KEY_RULES } from "./ugorji.ts";

/** Stands for an argument that no MessagePack decoder can read. */
export const UNDECODABLE = Symbol("undecodable");

const GO_MSGPACK_1: Dialect = {
  name: "go-msgpack v0.5",
  format: "msgpack",
  methods: ["binary"],
  textIsBytes: true,
  // The first field of each Go name wins, however deep, and an unexported struct is passed over.
  keysOf: fieldIndex((type) => {
    const candidates = keyCandidates(type, { tags: ["codec"], inlines: (_, tag) => !tag });
    const names = new Set<string>();
    const keys: FieldKeys = new Map();
    for (const { key, route } of candidates) {
      if (!route.every(({ name }) => isExportedName(name)) || names.has(lastOf(route).name)) continue;
      names.add(lastOf(route).name);
      if (!keys.has(key)) keys.set(key, route);
    }
    return keys;
  }),
};

const GO_MSGPACK_2: Dialect = {
  name: "go-msgpack v2",
  format: "msgpack",
  methods: ["codec", "binary"],
  textIsBytes: true,
  timeIsTimestamp: true,
  // It passes over a complex field, whose key is then free for an embedded one.
  keysOf: fieldIndex((type) =>
    shallowest(
      keyCandidates(type, UGORJI_KEY_RULES).filter(({ route }) => lastOf(route).type.kind !== "complex"),
    ),
  ),
};

/** The two generations of the library name fields and write times differently, and word their errors differently. */
export const DECODING: Decoding = {
  decoders: () => [GO_MSGPACK_2, GO_MSGPACK_1],
  async identify(server, method) {
    const refusal = (await server.refusalOf(method, UNDECODABLE)) ?? "";
    if (refusal.includes("msgpack decode error")) return GO_MSGPACK_2.name;
    return /\b(?:codec|msgpack)\.decoder\b/.test(refusal) ? GO_MSGPACK_1.name : undefined;
  },
};
