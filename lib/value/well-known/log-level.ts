import { type Format, textOf } from "./format.ts";

const LEVELS = new Map([
  ["DEBUG", -4],
  ["INFO", 0],
  ["WARN", 4],
  ["ERROR", 8],
]);

function parseLevel(value: unknown): bigint | undefined {
  const [, name = "", offset = "0"] = /^([a-z]+)([+-]\d+)?$/i.exec(textOf(value) ?? "") ?? [];
  const base = LEVELS.get(name.toUpperCase());
  return base === undefined ? undefined : BigInt(base) + BigInt(offset);
}

export const LOG_LEVEL: Format = {
  expects: 'a level such as "WARN" or "INFO+2", or its number',
  expand: (value) => parseLevel(value) ?? value,
  text: {
    write(value) {
      const text = textOf(value) ?? "";
      if (/^-?\d+$/.test(text)) return text.startsWith("-") ? `INFO${text}` : `INFO+${text}`;
      return parseLevel(text) === undefined ? undefined : text;
    },
  },
};
