import { attempt, inputError } from "../../base/error.ts";
import {
  ANY,
  type Field,
  type GoType,
  isExportedName,
  PREDECLARED,
  sliceOf,
  typesWithin,
} from "../type/types.ts";
import { STANDARD_TYPES, wellKnown } from "../well-known/table.ts";

const MAX_DEPTH = 200;
const SPACE = /(?:[ \t\r]|\/\/[^\n]*|\/\*[\s\S]*?\*\/)*/y;
const NAME = /(?:[\w.]|[^\0-\x7f])+/y;
const TAG = /`[^`]*`|"(?:[^"\\]|\\.)*"/y;
const MARKERS = new Map<string, GoType>([
  ["gob.GobEncoder", { kind: "opaque", encoding: "gob" }],
  ["encoding.BinaryMarshaler", { kind: "opaque", encoding: "binary" }],
]);

function builtIn(name: string): GoType | undefined {
  return PREDECLARED.get(name) ?? STANDARD_TYPES.get(name) ?? MARKERS.get(name);
}

/** In a name that a program printed, a package that has namesakes may be any of them. */
function surelyBuiltIn(name: string): GoType | undefined {
  const type = builtIn(name);
  return type && wellKnown(type)?.hasNamesakes ? undefined : type;
}

class TypeParser {
  /** One node a name, so that a name used twice is one type. */
  readonly named = new Map<string, GoType>();
  readonly #text: string;
  readonly #builtIn: typeof builtIn;
  #at = 0;
  #depth = 0;

  constructor(text: string, lookUp = builtIn) {
    this.#builtIn = lookUp;
    this.#text = text;
  }

  /** Declarations, then any number of types, each ended by `;` or a new line. */
  program(): { declared: GoType[]; types: GoType[] } {
    const bodies = new Map<GoType, GoType>();
    const types: GoType[] = [];
    for (this.#separators(); this.#at < this.#text.length; this.#separators()) {
      if (this.#match(/type[ \t]/y)) bodies.set(this.#reference(this.#name()), this.#type());
      else types.push(this.#type());
      if (!this.#match(/(?=[;\n]|$)/y, true)) this.#fail("the end");
    }
    for (const [node, body] of bodies) {
      let base = body;
      for (let hops = 0; bodies.has(base) && hops < MAX_DEPTH; hops++) base = bodies.get(base) as GoType;
      Object.assign(node, base, { name: node.name, importPath: undefined });
    }
    for (const node of bodies.keys()) {
      let base = node;
      for (let hops = 0; base.kind === "pointer"; hops++) {
        if (hops > MAX_DEPTH) throw inputError(`the type ${node.name} points only to itself`);
        base = base.elem;
      }
    }
    return { declared: [...bodies.keys()], types };
  }

  #type(): GoType {
    if (++this.#depth > MAX_DEPTH) this.#fail("less nesting");
    const type = this.#literal() ?? this.#named();
    this.#depth--;
    return type;
  }

  #literal(): GoType | undefined {
    if (this.#match(/\*/y)) return { kind: "pointer", elem: this.#type() };
    if (this.#match(/\[ *\]/y)) return sliceOf(this.#type());
    const length = this.#match(/\[ *\d{1,9} *\]/y);
    if (length) return { kind: "array", length: Number(length.slice(1, -1)), elem: this.#type() };
    if (this.#match(/map *\[/y)) {
      const key = this.#type();
      if (!this.#match(/\]/y)) this.#fail('"]"');
      return { kind: "map", key, elem: this.#type() };
    }
    if (this.#match(/struct *\{/y)) return { kind: "struct", fields: this.#fields() };
    if (!this.#match(/interface *(?=\{)/y)) return undefined;
    this.#balanced("{", "}");
    return ANY;
  }

  #named(): GoType {
    const name = this.#name();
    return this.named.get(name) ?? this.#builtIn(name) ?? this.#reference(name);
  }

  #reference(name: string): GoType {
    const node = this.named.get(name) ?? { kind: "unknown", name };
    this.named.set(name, node);
    return node;
  }

  #name(): string {
    const name = this.#match(NAME) ?? this.#fail("a type");
    // Type arguments, as in Box[int]; brackets that are empty or hold a length start the next type.
    const generic = /^\[[^\d\]]/.test(this.#text.slice(this.#at, this.#at + 2));
    return generic ? name + this.#balanced("[", "]") : name;
  }

  #fields(): Field[] {
    const fields: Field[] = [];
    for (this.#separators(); !this.#match(/\}/y); this.#separators()) {
      const group = this.#fieldGroup();
      const quoted = this.#match(TAG);
      const tag = quoted?.startsWith('"')
        ? quoted.slice(1, -1).replace(/\\(.)/g, "$1")
        : quoted?.slice(1, -1);
      if (!this.#match(/(?=[;\n}])/y, true)) this.#fail('";" or "}"');
      for (const field of group) {
        if (field.name !== "_" && fields.some(({ name }) => name === field.name))
          this.#fail("each field only once");
        fields.push(tag ? { ...field, tag } : field);
      }
    }
    return fields;
  }

  #fieldGroup(): Field[] {
    const embedded = this.#match(/(?=\*?[^\s,;{}[\]*]+ *(?:[;\n}`"]|\/\/))/y, true);
    if (embedded) {
      const type = this.#type();
      const { name = "" } = type.kind === "pointer" ? type.elem : type;
      return [{ name: name.replace(/^.*\./, ""), type, embedded }];
    }
    const names: string[] = [];
    do names.push(this.#match(NAME) ?? this.#fail("a field name"));
    while (this.#match(/,/y));
    const type = this.#type();
    return names.map((name) => ({ name, type }));
  }

  #balanced(open: string, close: string): string {
    const start = this.#at;
    let depth = 0;
    do {
      const char = this.#text[this.#at++] ?? this.#fail(`"${close}"`);
      depth += Number(char === open) - Number(char === close);
    } while (depth > 0);
    return this.#text.slice(start, this.#at);
  }

  #separators(): void {
    while (this.#match(/[;\n]/y));
  }

  #match(pattern: RegExp): string | undefined;
  #match(pattern: RegExp, test: true): boolean;
  #match(pattern: RegExp, test?: true): string | undefined | boolean {
    SPACE.lastIndex = this.#at;
    SPACE.test(this.#text);
    this.#at = Math.max(this.#at, SPACE.lastIndex);
    pattern.lastIndex = this.#at;
    const text = pattern.exec(this.#text)?.[0];
    this.#at += text?.length ?? 0;
    return test ? text !== undefined : text;
  }

  #fail(expected: string): never {
    const rest = this.#text.slice(this.#at, this.#at + 20);
    const found = rest ? JSON.stringify(rest) : "the end";
    throw inputError(`bad Go type at position ${this.#at + 1}: expected ${expected}, found ${found}`);
  }
}

/** Reads declarations and the types after them. Names that nothing declares stay `unknown`. */
export function parseTypeList(text: string): GoType[] {
  return new TypeParser(text).program().types;
}

/**
 * Reads a Go type, after any `type` declarations that it needs. Declarations alone mean the first one.
 * Fails with an input error on bad syntax or an undeclared name.
 *
 * @example parseType("struct{A uint; B []float64}")
 */
export function parseType(text: string): GoType {
  const parser = new TypeParser(text);
  const { declared, types } = parser.program();
  const type = types[0] ?? declared[0];
  if (!type || types.length > 1)
    throw inputError("expected one Go type, such as 'struct{A uint; B []float64}'");
  for (const [name, node] of parser.named) {
    if (node.kind !== "unknown") continue;
    throw inputError(`the type ${name} is not declared`, `spell it out, or start with "type ${name} ...;"`);
  }
  checkExported(type);
  return type;
}

/** Fails with an input error if Go would drop one of the type's fields. */
export function checkExported(root: GoType): void {
  for (const type of typesWithin(root)) {
    const hidden = type.kind === "struct" && type.fields.find((field) => !isExportedName(field.name));
    if (hidden)
      throw inputError(
        `the field ${hidden.name} is not exported, so Go would drop it`,
        "start it with a capital",
      );
  }
}

/** A type as a Go program printed it. What cannot be read, such as a channel, is unknown under that text. */
export function typeFromText(text: string): GoType {
  // Most are one name, and warming the parser up for it is a fiftieth of a command's time.
  const [, star, name] = /^(\*?)([\w.]+)$/.exec(text) ?? [];
  if (name) {
    const type = surelyBuiltIn(name) ?? { kind: "unknown", name };
    return star ? { kind: "pointer", elem: type } : type;
  }
  const [type, ...rest] = attempt(() => new TypeParser(text, surelyBuiltIn).program().types) ?? [];
  if (type && rest.length === 0) return type;
  return { kind: "unknown", name: text };
}
