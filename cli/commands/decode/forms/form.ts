/** What is inside a form. It may be gob, another form, or neither. */
export interface Content {
  /** As a note names it: `base64`, `the column "data"`. */
  name: string;
  /** One piece for each row or line, where the form has those. Text is made bytes only when its turn comes. */
  pieces: (Buffer | string)[];
  /** The first piece may be a column's name rather than data. */
  mayHaveHeading?: boolean;
  /** What the user must be told if this is read. */
  caveat?: string;
  /** Why this is not gob, where the form itself says that it should be. */
  whyNotGob?: Error;
}

/** How many more bytes decompression may make, for the whole input. */
export interface SizeBudget {
  readonly limit: number;
  left: number;
}

/**
 * One way in which gob is kept or shown. It returns nothing for bytes that are not in this form, and several contents
 * where the form has columns or cookies. It fails where the form is unmistakable but cannot be undone.
 */
export type InputForm = (bytes: Buffer, budget: SizeBudget) => Iterable<Content>;

/** No database has more columns. A search also gives up after this many parts, if none of them is gob. */
export const MOST_COLUMNS = 32_768;

/** Forms that are text read it as Latin-1, which has one character for each byte and so loses none. */
export const toLatin1 = (piece: Buffer | string) => piece.toString("latin1");
export const fromLatin1 = (piece: Buffer | string) =>
  typeof piece === "string" ? Buffer.from(piece, "latin1") : piece;

/** `trim` would also take the byte 0xa0, which is part of many UTF-8 characters. */
export function trimmed(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && " \t\r\n".includes(text[start])) start++;
  while (end > start && " \t\r\n".includes(text[end - 1])) end--;
  return text.slice(start, end);
}

/** The lines that are not blank. */
export function nonBlankLines(text: string): string[] {
  return text.split(/[\r\n]+/).filter((line) => /[^ \t]/.test(line));
}

/** A name from the input, as a note shows it. */
export function quoted(name: string): string {
  return JSON.stringify(fromLatin1(name.slice(0, 64)).toString());
}

/** The content of a form that holds one thing; none if that could not be read. */
export function asContent(name: string, bytes: Buffer | undefined): Content[] {
  return bytes?.length ? [{ name, pieces: [bytes] }] : [];
}
