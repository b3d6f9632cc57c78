import type { Dialect } from "../dialect/dialect.ts";
import type { Protocol } from "../protocol/protocol.ts";
import type { MethodInfo } from "../schema/method-info.ts";
import { type GoType, partsOf, structureOf } from "../value/type/types.ts";
import { typeDeduplicator } from "./identical-types.ts";
import { typesOfMethod } from "./runtime/bound-method.ts";
import { decodersOn, type Form, formOf } from "./runtime/forms.ts";
import { inOneWord } from "./type-names.ts";

/** A nameless type is named after the path that leads to it. A longer name than this would not help a reader. */
const MAX_PLACE_LENGTH = 60;

interface TypeUsage {
  /** Where it was first met, such as `OrderAddress` for the field `Address` of `Order`. */
  place: string;
  forms: Set<Form>;
  /** The decoders for which its form has been worked out. Undefined stands for gob. */
  decoders: Set<Dialect | undefined>;
}

function decodersFor(root: GoType, protocols: Protocol[]): Set<Dialect | undefined> {
  const decoders = protocols.flatMap((protocol): (Dialect | undefined)[] => {
    if (protocol.arguments.typed) return [undefined];
    const codecs = protocol.arguments.codecs ?? [undefined];
    return codecs.flatMap((codec) => decodersOn(protocol, codec, root));
  });
  return new Set(decoders);
}

function placedParts(type: GoType, place: string): [GoType, string][] {
  const holder = type.name ? inOneWord(type.name.replace(/\[.*/s, "").replace(/.*\./s, "")) : place;
  const structure = structureOf(type);
  const at = (step: string) => (holder + step).slice(0, MAX_PLACE_LENGTH);
  if (structure.kind === "struct")
    return structure.fields.map(({ name, type }) => [type, at(inOneWord(name))]);
  // Its items are plain numbers, but their constants are still of use.
  if (structure.kind === "bytes" && structure.item) return [[structure.item, at("Item")]];
  return partsOf(structure).map((part) => [part, type.name ? at("Item") : holder]);
}

/** Finds the types that values of the methods are made of, and the forms that each takes on the protocols. */
export class TypeSurvey {
  readonly usages = new Map<GoType, TypeUsage>();
  /** Maps all identical types to one of them. */
  readonly canonical = typeDeduplicator();

  constructor(methods: MethodInfo[], protocols: Protocol[]) {
    for (const method of methods) {
      for (const root of typesOfMethod(method)) {
        const place =
          inOneWord(method.name) + (root === method.reply && root !== method.args ? "Reply" : "Args");
        for (const decoder of decodersFor(root, protocols)) this.#explore(root, place, decoder);
      }
    }
  }

  formsOf(type: GoType): Set<Form> {
    return (this.usages.get(this.canonical(type)) as TypeUsage).forms;
  }

  #explore(root: GoType, rootPlace: string, decoder: Dialect | undefined): void {
    const queue: [GoType, string][] = [[root, rootPlace]];
    for (const [met, place] of queue) {
      const type = this.canonical(met);
      const usage: TypeUsage = this.usages.get(type) ?? { place, forms: new Set(), decoders: new Set() };
      this.usages.set(type, usage);
      if (usage.decoders.has(decoder)) continue;
      usage.decoders.add(decoder);
      const form = formOf(type, decoder);
      usage.forms.add(form);
      if (form === "structure") queue.push(...placedParts(type, place));
    }
  }
}
