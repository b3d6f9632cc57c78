import { fromBase64, utf8 } from "../value/data/bytes.ts";
import { revive } from "../value/data/shapes.ts";
import { Hidden, Opaque, RawString } from "../value/data/wrappers.ts";
import { keysTo, type Part } from "../value/path/part.ts";
import { PathSet, type Section } from "../value/path/path-set.ts";
import { Places, partsWithin } from "../value/path/places.ts";
import { jsonIn } from "../value/well-known/raw-json.ts";

const STARTS_AS_JSON = /^\s*[[{]/;
/** The base64 of `{` or `[` and what may follow. */
const STARTS_AS_BASE64_JSON = /^(?:e[wy3]|W[wy1-3])/;
/** Each level of JSON inside JSON is read again, so their number is bounded. */
const MAX_JSON_LEVELS = 4;

/** An empty field holds no secret, and left as it is, its call can be replayed. */
function isEmpty(value: unknown): boolean {
  return value === null || value === "" || (value instanceof Uint8Array && value.length === 0);
}

function bytesOf(value: unknown): Uint8Array | undefined {
  if (value instanceof Uint8Array) return value;
  if (value instanceof Opaque || value instanceof RawString) return value.bytes;
  if (typeof value !== "string") return undefined;
  if (STARTS_AS_JSON.test(value)) return utf8(value);
  return STARTS_AS_BASE64_JSON.test(value) ? fromBase64(value) : undefined;
}

/** The object or list that text or bytes hold as JSON, as a `json.RawMessage` does. */
function embeddedJson(value: unknown): unknown {
  const bytes = bytesOf(value);
  const isLikely = bytes && STARTS_AS_JSON.test(String.fromCharCode(...bytes.subarray(0, 64)));
  return isLikely ? jsonIn(bytes) : undefined;
}

/** MessagePack and CBOR give bytes in a tagged form, which is one value and no object. */
function isTaggedBytes(part: Part | undefined): part is Part {
  const value = part?.value as { $bytes?: unknown } | undefined;
  return (
    typeof value?.$bytes === "string" && fromBase64(value.$bytes) !== undefined && revive(value) !== value
  );
}

/** Hides the fields that the user named, and those in which a protocol carries credentials. */
export class SecretFields {
  readonly named: PathSet;
  readonly #credentials: PathSet;

  /** Fails with an input error if a path is malformed. */
  constructor(paths: readonly string[] = [], credentials: readonly string[] = []) {
    this.named = new PathSet(paths, { isGreedy: true });
    this.#credentials = new PathSet(credentials, { isGreedy: true });
  }

  get isEmpty(): boolean {
    return this.named.isEmpty && this.#credentials.isEmpty;
  }

  /**
   * `value` with a mark in place of each secret, or `value` itself if it has none. The secrets are looked for in
   * `whole`, which may have more fields filled in, and are added to `secrets`.
   */
  hide(value: unknown, whole: Part, section: Section, secrets: Part[], level = 0): unknown {
    const found = [this.named, this.#credentials].flatMap((paths) => paths.find(whole, section));
    const filled = found.filter((part) => !isEmpty(part.value));
    for (const part of filled) secrets.push(part);
    const inJson = level < MAX_JSON_LEVELS ? this.#hideInJson(value, whole, section, secrets, level) : value;
    return Places.of(filled).replace(inJson, () => new Hidden());
  }

  /** Text that holds a secret is hidden whole, since with one field changed it is no longer what was sent. */
  #hideInJson(value: unknown, whole: Part, section: Section, secrets: Part[], level: number): unknown {
    const holders = new Places();
    for (const part of partsWithin(whole)) {
      const json = embeddedJson(part.value);
      if (json === undefined) continue;
      const holder = isTaggedBytes(part.parent) ? part.parent : part;
      // The JSON is nested under the holder's keys, so that a path can lead into it.
      const keys = keysTo(holder);
      const alone = keys.reduceRight(
        (inner, key) => (typeof key === "number" ? [inner] : { [key]: inner }),
        json,
      );
      const count = secrets.length;
      const hidden = this.hide(alone, { value: alone }, section, secrets, level + 1);
      if (secrets.length === count) continue;
      const rest = keys.reduce(stepInto, hidden);
      holders.add(keys, new Hidden(rest instanceof Hidden ? undefined : rest));
    }
    return holders.replace(value, (_, mark) => mark);
  }
}

function stepInto(holder: unknown, key: string | number): unknown {
  if (holder instanceof Hidden) return holder;
  return (holder as Record<string | number, unknown>)[typeof key === "number" ? 0 : key];
}
