import { type Fields, looksTagged } from "../../../value/data/shapes.ts";
import type { MapType } from "../../../value/type/types.ts";
import { type Budget, COST } from "../../budget.ts";
import type { JsonWriter } from "../../json-writer.ts";
import type { Decode } from "../compile-decoder.ts";
import { type GobReader, UNCOUNTED } from "../reader.ts";
import { arrangeMap } from "../value-rules.ts";
import type { Skip } from "../value-skipper.ts";
import { type Print, printTagged } from "./leaves.ts";
import { printPlainKeyed } from "./plain-keys.ts";

// A map prints in the order of its keys, and not as it was sent. So its keys are read first, each with the position
// of its value, and then the values are visited in that order.

export interface MapTools {
  decodeKey: Decode;
  skipItem: Skip;
  printItem: Print;
  /** Prints the whole map by building it. */
  printByDecoding: Print;
  newBudget(): Budget;
  /** Its name in the interface that holds it, which has to be shown if it prints as a list of pairs. */
  heldAs: string | undefined;
}

type Entry = [key: unknown, position: number];

/** A tagged form, such as `{"$type": …, "$value": …}`, has no more keys than this. */
const MOST_TAG_KEYS = 2;

export function mapPrinter(type: MapType, tools: MapTools): Print {
  const { heldAs, printItem, skipItem } = tools;
  return (reader, out) => {
    if (type.key.kind === "string" && printPlainKeyed(reader, out, skipItem, printItem)) return;
    const start = reader.at;
    const memory = tools.newBudget();
    const entries = readEntries(reader, tools, memory);
    const end = reader.at;
    if (mayLookTagged(entries)) {
      reader.at = start;
      return tools.printByDecoding(reader, out);
    }
    const arranged = arrangeMap(type, entries, memory);
    if (Array.isArray(arranged)) {
      const print: Print = () => printPairs(arranged, reader, out, printItem);
      (heldAs === undefined ? print : printTagged(heldAs, print))(reader, out);
    } else {
      const members = arranged instanceof Map ? arranged : Object.entries(arranged as Fields);
      printObject(members as Iterable<Entry>, reader, out, printItem);
    }
    reader.at = end;
  };
}

function readEntries(reader: GobReader, { decodeKey, skipItem }: MapTools, memory: Budget): Entry[] {
  const entries: Entry[] = [];
  for (let left = Number(reader.uint()); left > 0; left--) {
    memory.spend(COST.pair);
    reader.memory = memory;
    entries.push([decodeKey(reader), reader.at]);
    reader.memory = UNCOUNTED;
    skipItem(reader);
  }
  return entries;
}

/** Whether the map would be taken for a tagged form if its values were strings. Only then do they bear on its form. */
function mayLookTagged(entries: Entry[]): boolean {
  const isTagLike = ([key]: Entry) => typeof key === "string" && key.startsWith("$");
  if (!entries.every(isTagLike)) return false;
  const keys = [...new Set(entries.map(([key]) => key))];
  return keys.length <= MOST_TAG_KEYS && looksTagged(Object.fromEntries(keys.map((key) => [key, ""])));
}

function printObject(members: Iterable<Entry>, reader: GobReader, out: JsonWriter, printItem: Print): void {
  let count = 0;
  out.open("{");
  for (const [key, position] of members) {
    out.item(count++);
    if (typeof key === "string") out.value(key);
    else out.ascii(`"${key}"`);
    out.ascii(out.colon);
    reader.at = position;
    printItem(reader, out);
  }
  out.close("}", count);
}

function printPairs(pairs: Entry[], reader: GobReader, out: JsonWriter, printItem: Print): void {
  out.open("[");
  for (const [index, [key, position]] of pairs.entries()) {
    out.item(index);
    out.open("[");
    out.item(0);
    out.value(key);
    out.item(1);
    reader.at = position;
    printItem(reader, out);
    out.close("]", 2);
  }
  out.close("]", pairs.length);
}
