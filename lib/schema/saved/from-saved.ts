import { inputError } from "../../base/error.ts";
import { cached } from "../../base/maps.ts";
import { formatPath, Mismatch } from "../../value/data/path.ts";
import { type Fields, isRecord } from "../../value/data/shapes.ts";
import {
  type Encoding,
  type EnumConstant,
  type Field,
  type GoType,
  PREDECLARED,
} from "../../value/type/types.ts";
import type { MethodInfo } from "../method-info.ts";
import { SAVED_MARK, SAVED_VERSION, type TypeProperty } from "./format.ts";
import { checkAt, count, digits, flag, listOf, oneOf, recordOf, text, type Validator } from "./validators.ts";

/** What a type of each kind must have, and a type of any other kind must not. */
const STRUCTURES: Record<GoType["kind"], TypeProperty[]> = {
  bool: [],
  string: [],
  bytes: [],
  int: ["bits"],
  uint: ["bits"],
  float: ["bits"],
  complex: ["bits"],
  pointer: ["elem"],
  slice: ["elem"],
  array: ["length", "elem"],
  map: ["key", "elem"],
  struct: ["fields"],
  interface: [],
  opaque: ["encoding"],
  unknown: [],
};
const STRUCTURAL = [...new Set(Object.values(STRUCTURES).flat())];
const SIZES = { int: [8, 16, 32, 64], uint: [8, 16, 32, 64], float: [32, 64], complex: [64, 128] };
const SOURCES: MethodInfo["source"][] = ["go", "server", "debug page", "reflection", "probes", "recording"];

const decodingMethod = recordOf({ owner: text, onNil: flag, keys: listOf(text) }, ["owner"]);
const DECODING_METHODS: Record<Encoding, Validator> = {
  gob: decodingMethod,
  binary: decodingMethod,
  text: decodingMethod,
  json: decodingMethod,
  msgpack: decodingMethod,
  msgp: decodingMethod,
  codec: decodingMethod,
  cbor: decodingMethod,
};

function constant(json: unknown): EnumConstant {
  const valueKey = isRecord(json) && "text" in json ? "text" : "integer";
  const checks = { name: text, doc: text, [valueKey]: valueKey === "text" ? text : digits };
  const { [valueKey]: value, ...rest } = recordOf(checks, ["name", valueKey])(json);
  return { ...rest, value: valueKey === "text" ? value : BigInt(value as string) } as EnumConstant;
}

function checkStructure(type: GoType): void {
  const needed = STRUCTURES[type.kind];
  const missing = needed.find((key) => !(key in type));
  if (missing) throw new Mismatch(`lacks "${missing}"`);
  const stray = STRUCTURAL.find((key) => key in type && !needed.includes(key));
  if (stray) throw new Mismatch(`has "${stray}", which a type of the kind ${type.kind} cannot have`);
  if ("bits" in type) checkAt("bits", type.bits, oneOf(SIZES[type.kind]));
}

/** Whatever follows pointers would never get to the end of such a type. */
function checkPointersEnd(id: string, start: GoType): void {
  const passed = new Set<GoType>();
  for (let type = start; type.kind === "pointer"; type = type.elem) {
    if (passed.has(type)) throw new Mismatch(`the type ${JSON.stringify(id)} is a pointer to itself`);
    passed.add(type);
  }
}

class SchemaReader {
  /** Each is empty until its entry is read, so that entries may refer to each other in any order. */
  readonly #listed = new Map<string, GoType>();
  /** By their JSON. A field that stands in two lists of its struct must have one type in both. */
  readonly #inPlace = new Map<string, GoType>();
  readonly #tables = new Map<number, Map<string, GoType | null>>();

  readonly #reference = (json: unknown): GoType => {
    if (typeof json === "string") {
      const type = this.#listed.get(json) ?? PREDECLARED.get(json);
      if (type) return type;
      throw new Mismatch(`refers to the type ${JSON.stringify(json)}, which is not listed`);
    }
    const type = this.#type(json);
    const key = JSON.stringify(json);
    return cached(this.#inPlace, key, () => type);
  };

  readonly #table = (json: unknown) => {
    const number = count(json);
    return cached(this.#tables, number, () => new Map());
  };

  readonly #fields = listOf(
    recordOf(
      {
        name: text,
        type: this.#reference,
        tag: text,
        embedded: flag,
        aliases: listOf(text),
        doc: text,
      } satisfies Record<keyof Field, Validator>,
      ["name", "type"],
    ),
  );

  readonly #typeProperties = recordOf<GoType>(
    {
      kind: oneOf(Object.keys(STRUCTURES)),
      name: text,
      importPath: text,
      doc: text,
      bits: count,
      length: count,
      key: this.#reference,
      elem: this.#reference,
      item: this.#reference,
      fields: this.#fields,
      declared: this.#fields,
      layout: this.#fields,
      concrete: this.#table,
      hasMethods: flag,
      encoding: oneOf(["gob", "binary", "text"]),
      underlying: this.#reference,
      constants: listOf(constant),
      decodedBy: recordOf(DECODING_METHODS, []),
      customEncoding: flag,
      namedByWire: flag,
      partial: flag,
      unsized: flag,
      guessed: flag,
      unasked: flag,
    } satisfies Record<TypeProperty, Validator>,
    ["kind"],
  );

  readonly #method = recordOf<MethodInfo>(
    {
      name: text,
      source: oneOf(SOURCES),
      args: this.#reference,
      params: listOf(this.#reference),
      reply: this.#reference,
      doc: text,
      calls: count,
    } satisfies Record<keyof MethodInfo, Validator>,
    ["name", "source"],
  );

  read(saved: Fields): MethodInfo[] {
    const reserveAll = listOf((entry) => this.#reserve(entry));
    checkAt("types", saved.types, reserveAll);
    const { methods } = recordOf<{ methods: MethodInfo[] }>(
      {
        schema: text,
        version: count,
        methods: listOf(this.#method),
        types: listOf((entry) => this.#fill(entry as Fields)),
        registered: listOf((entry) => this.#register(entry)),
      },
      ["methods", "registered"],
    )(saved);
    for (const [id, type] of this.#listed) checkPointersEnd(id, type);
    return methods;
  }

  #type(json: unknown): GoType {
    const type = this.#typeProperties(json);
    checkStructure(type);
    return type;
  }

  #reserve(entry: unknown): void {
    if (!isRecord(entry)) throw new Mismatch("must be an object");
    const id = checkAt("id", entry.id, text);
    if (this.#listed.has(id) || PREDECLARED.has(id))
      throw new Mismatch(`the id ${JSON.stringify(id)} is already taken`);
    this.#listed.set(id, {} as GoType);
  }

  #fill({ id, ...properties }: Fields): void {
    Object.assign(this.#listed.get(id as string) as GoType, this.#type(properties));
  }

  #register(entry: unknown): void {
    const type = (json: unknown) => (json === null ? null : this.#reference(json));
    const checks = { table: this.#table, name: text, type };
    const registration = recordOf(checks, Object.keys(checks))(entry);
    (registration.table as Map<unknown, unknown>).set(registration.name, registration.type);
  }
}

/** The schema that parsed JSON holds. Fails with an input error that starts with `origin`, such as a file's name. */
export function fromSaved(saved: unknown, origin: string): MethodInfo[] {
  if (!isRecord(saved) || saved.schema !== SAVED_MARK)
    throw inputError(
      `${origin} is JSON, but not a saved schema: it lacks "schema": "${SAVED_MARK}"`,
      "rpc gen schema writes one",
    );
  if (typeof saved.version === "number" && saved.version > SAVED_VERSION)
    throw inputError(
      `${origin} is a schema of version ${saved.version}, and this netrpc-cli reads up to version ${SAVED_VERSION}`,
      "upgrade netrpc-cli, or write it again with this version's rpc gen",
    );
  try {
    checkAt("version", saved.version, oneOf([SAVED_VERSION]));
    return new SchemaReader().read(saved);
  } catch (error) {
    if (!(error instanceof Mismatch)) throw error;
    const fault = [formatPath(error.path), error.message].filter(Boolean).join(": ");
    throw inputError(`${origin} is a damaged schema: ${fault}`, "write it again with rpc gen");
  }
}
