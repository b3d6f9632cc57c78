import { dirname } from "node:path";
import { messageOf } from "../../../lib/base/error.ts";
import { didYouMean } from "../../../lib/mod.ts";
import { fold } from "../../../lib/value/conform/suggest.ts";
import { isPlainObject } from "../../../lib/value/data/shapes.ts";
import { usageError } from "../../output/exit-code.ts";
import { conceal } from "../../output/messages.ts";
import { type ConnectionSetting, connectionSettings } from "../connection-flags.ts";
import type { Profile } from "./files.ts";
import { addressFrom, pathFrom } from "./paths.ts";

type Refuse = (problem: string, hint?: string) => Error;

const PATH_KEYS = ["go", "cacert", "cert", "key", "hostService"];
/** These may also be written as objects. Each is listed with its flag's separator between a name and a value. */
const PAIR_KEYS: Record<string, string> = { header: ": ", meta: "=", cookie: "=" };
const COMMON_MISNOMERS: Record<string, string> = {
  address: "addr",
  url: "addr",
  host: "addr",
  port: "addr",
  ca: "cacert",
};
const REFERENCE = /\$\$\{|\$\{([A-Za-z_]\w*)\}|\$\{/g;
const SCHEME = /^[\w+]+:\/\//;
const WITHOUT_BRACES = /(?:^|[\s:=])\$[A-Z_][A-Z\d_]+\b/;

/** What a profile gives for one setting. */
export interface ProfileSetting {
  setting: ConnectionSetting;
  /** Fills in variables and paths. A setting that is not used is not read, so it needs no variable. */
  read(): unknown;
}

// No message here repeats a value, since any of them may be a secret.

/** A message may show text line by line, as part of a URL, or quoted as JSON. */
function concealAsQuoted(secret: string, placeholder: string): void {
  const forms = [secret, ...secret.split(/\r?\n/), secret.toLowerCase(), secret.replaceAll(" ", "%20")];
  for (const form of forms) {
    conceal(form, placeholder);
    conceal(JSON.stringify(form).slice(1, -1), placeholder);
  }
}

function withEnvironment(text: string, { key }: ConnectionSetting, refuse: Refuse): string {
  const isCommand = key === "addr" && text.includes("stdio://");
  if (WITHOUT_BRACES.test(text) && !isCommand)
    throw refuse(
      "has a variable without braces",
      `write \${NAME}; text with such a $ in it can come from a variable`,
    );
  return text.replace(REFERENCE, (whole, name?: string) => {
    if (whole === "$${") return "${";
    if (!name)
      throw refuse("has a ${ with no variable's name", `write \${NAME}, or $\${ for those two characters`);
    const value = process.env[name];
    if (!value)
      throw refuse(`needs the variable ${name}, which is ${value === undefined ? "not set" : "empty"}`);
    concealAsQuoted(value, whole);
    return value;
  });
}

/** What would follow the flag, once for each time that it would be given. */
function textsOf(value: unknown, { key, isRepeatable }: ConnectionSetting, refuse: Refuse): string[] {
  const asText = (item: unknown) => {
    if (!["string", "number", "bigint"].includes(typeof item))
      throw refuse(`must be text${isRepeatable ? ", or a list of texts" : ""}`);
    return String(item);
  };
  const isPairs = isPlainObject(value) && Object.hasOwn(PAIR_KEYS, key);
  const items = isPairs
    ? Object.entries(value).map(([name, item]) => name + PAIR_KEYS[key] + asText(item))
    : [value].flat();
  if (items.length !== 1 && !isRepeatable) throw refuse("takes one value");
  return items.map(asText);
}

/** The text with any path in it found from `folder`. */
function withResolvedPath(text: string, key: string, folder: string): string {
  if (key === "addr") return addressFrom(folder, text);
  return PATH_KEYS.includes(key) ? pathFrom(folder, text) : text;
}

function readSetting(value: unknown, setting: ConnectionSetting, folder: string, refuse: Refuse): unknown {
  const { key, isSwitch, parse } = setting;
  if (value === null) throw refuse("is null", "leave it out");
  if (isSwitch && typeof value === "boolean") return value;
  if (isSwitch && typeof value !== "string") throw refuse("must be true or false");
  let result: unknown;
  for (const written of textsOf(value, setting, refuse)) {
    if (written === "" && key !== "pluginArg") throw refuse("is empty", "leave it out");
    const filled = withEnvironment(written, setting, refuse);
    const text = withResolvedPath(filled, key, folder);
    // A path is tidied on the way, so that the variable's value may no longer be found in it.
    if (filled !== written && text !== filled)
      concealAsQuoted(text.replace(SCHEME, ""), written.replace(SCHEME, ""));
    if (key === "addr") return text;
    try {
      result = parse(text, result as never);
    } catch (error) {
      throw refuse(`is invalid. ${messageOf(error)}`);
    }
  }
  return result;
}

/** Fails with a usage error on a key that is no connection flag's name, in either spelling. */
export function settingsIn({ name, file, entries }: Profile): ProfileSetting[] {
  const settings = new Map(connectionSettings().map((setting) => [fold(setting.key), setting]));
  const keys = [...settings.values()].map(({ key }) => key);
  const seen = new Set<ConnectionSetting>();
  return Object.entries(entries).map(([key, value]) => {
    const refuse: Refuse = (problem, hint) =>
      usageError(`${file}: ${JSON.stringify(key)} in the profile ${name} ${problem}`, hint);
    const setting = settings.get(key === "schema" ? "go" : fold(key));
    if (!setting) {
      const meant = Object.hasOwn(COMMON_MISNOMERS, key) ? COMMON_MISNOMERS[key] : key;
      throw refuse("is an unknown key", didYouMean(meant, keys) ?? `the keys are ${keys.join(", ")}`);
    }
    if (seen.has(setting)) throw refuse(`gives ${setting.key} a second time`);
    seen.add(setting);
    return { setting, read: () => readSetting(value, setting, dirname(file), refuse) };
  });
}
