import { attempt } from "../../base/error.ts";
import { decodeString, utf8 } from "../data/bytes.ts";
import { type Fields, isRecord } from "../data/shapes.ts";
import { Untyped } from "../data/wrappers.ts";
import { type Format, textOf } from "./format.ts";

const TEXT_FIELDS = ["Scheme", "Opaque", "Host", "Path", "RawPath", "RawQuery", "Fragment", "RawFragment"];
const FLAG_FIELDS = ["OmitHost", "ForceQuery"];

/** `raw` is the spelling that the URL came with, and counts only if it still means `text`. */
function escaped(text: string, raw: string, unsafe: RegExp): string {
  // Go passes over a raw form that is not valid.
  if (raw !== "" && attempt(() => decodeURIComponent(raw)) === text) return raw;
  const escapeByte = (byte: number) => `%${byte.toString(16).toUpperCase().padStart(2, "0")}`;
  return text.replace(unsafe, (char) => [...utf8(char)].map(escapeByte).join(""));
}

const isSet = (flag: unknown) => (flag instanceof Untyped ? flag.guess : flag) === true;

/** A URL from its fields, as `encoding/json` prints them. That prints no user's name, so none can be given. */
function joinUrl(fields: Fields): string | undefined {
  const fits = ([name, value]: [string, unknown]) =>
    value === null ||
    FLAG_FIELDS.includes(name) ||
    (TEXT_FIELDS.includes(name) && textOf(value) !== undefined);
  if (!Object.entries(fields).every(fits)) return undefined;
  const [scheme, opaque, host, path, rawPath, query, fragment, rawFragment] = TEXT_FIELDS.map(
    (name) => textOf(fields[name]) ?? "",
  );
  const hasHost = host !== "" || (scheme !== "" && path !== "" && !isSet(fields.OmitHost));
  if (hasHost && !/^(\/|$)/.test(path)) return undefined;
  const authority = hasHost ? `//${escaped(host, "", /[^\w.~!$&'()*+,;=:[\]-]/gu)}` : "";
  return [
    scheme && `${scheme}:`,
    opaque || authority + escaped(path, rawPath, /[^\w.~$&+,/:;=@-]/gu),
    query !== "" || isSet(fields.ForceQuery) ? `?${query}` : "",
    fragment && `#${escaped(fragment, rawFragment, /[^\w.~$&+,/:;=@?!()*-]/gu)}`,
  ].join("");
}

export const URL_TEXT: Format = {
  expects: "a URL",
  zero: "",
  bytes: {
    read(bytes) {
      const text = decodeString(bytes);
      return typeof text === "string" ? text : undefined;
    },
    write(value) {
      const text = isRecord(value) ? joinUrl(value) : value;
      return typeof text === "string" && text.isWellFormed() ? utf8(text) : undefined;
    },
  },
};
