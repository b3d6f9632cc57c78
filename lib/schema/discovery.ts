import { RpcError } from "../error.ts";
import { MAX_NESTING, tooDeep } from "../limits.ts";
import { conformFloat, conformInteger } from "../value/conform-scalar.ts";
import { dynamicName, preregistered } from "../value/dynamic.ts";
import { typeFromText } from "../value/parse-type.ts";
import { plainMeaning } from "../value/shapes.ts";
import {
  copyType,
  type Field,
  type GoType,
  INT,
  type InterfaceType,
  isExportedName,
  type NumberType,
  type StructType,
  withoutPointers,
} from "../value/types.ts";
import { Tagged } from "../value/wrappers.ts";
import { candidatesFor } from "./candidates.ts";
import { commonFields } from "./common-fields.ts";
import { canCarryNumber, canReach, MISFIT, reachable, type Slot } from "./probe.ts";
import { Questions } from "./questions.ts";
import { columnsOf, informative, partsWithValues, Wanted } from "./samples.ts";
import { spellingsOf } from "./spellings.ts";

/** The server's refusals are not Go's, so probing tells nothing. */
export class UnreadableAnswer extends RpcError {
  constructor(text: string) {
    super(
      "input",
      `cannot learn the argument's type: the server answered a probe with ${JSON.stringify(text.slice(0, 300))}`,
      {
        hint: "nothing was run; state the type with --type or --go, or send the inferred one with --no-probe",
      },
    );
  }
}

/** Where a struct, an interface or a number stands. */
interface Origin {
  slot: Slot;
  container: GoType;
}

/** Each is just past a size, and odd, so that its last byte is never the zero that a probe ends in. */
const SIZE_TESTS = {
  int: [8, 16, 32].map((bits) => ({ bits, value: -(2 ** (bits - 1)) - 1 })),
  uint: [8, 16, 32].map((bits) => ({ bits, value: 2 ** bits + 1 })),
  float: [{ bits: 32, value: 1e300 }],
};
const CANDIDATE_BATCHES = [12, 60, 240, Number.POSITIVE_INFINITY];
/** How deep `describe` guesses at field names. */
const GUESSED_LEVELS = 2;
const ABSENT = Symbol("absent");

/**
 * Learns as much of one method's argument type as the values given to it need. `walk` goes as far as the
 * known answers allow and leaves the questions that block it for the next round. It judges no value: what
 * does not fit is left for `conform` to report.
 */
export class Discovery {
  readonly questions = new Questions();
  /** Also settle what the values leave open, for showing the type. */
  thorough = false;
  #root: GoType | undefined;
  #copy: GoType | undefined;
  readonly #origins = new Map<GoType, Origin>();
  /** Numbers whose size is hidden by a name; they count as the smallest until a value needs more. */
  readonly #unmeasured = new Set<GoType>();
  /** gob's registry is the same for every interface. */
  readonly #concrete = new Map<string, GoType | null>();
  /** An unnamed struct is spelt out in a refusal, fields and all. */
  readonly #spelledFields = new Map<GoType, string[]>();

  /** What is known so far. It is a new object only when something was learnt, so encoders stay prepared. */
  get type(): GoType | undefined {
    this.#copy ??= this.#root && copyType(this.#root);
    return this.#copy;
  }

  walk(value: unknown): void {
    if (!this.#root || isUnsettled(this.#root))
      this.#root = (this.#typeIn(undefined, [value]) as GoType) ?? this.#root;
    if (this.#root) this.#visit(this.#root, [value], 0);
  }

  #visit(type: GoType, values: unknown[], depth: number): void {
    if (depth > MAX_NESTING * 2) throw tooDeep("input");
    if (this.#unmeasured.has(type)) this.#measure(type as NumberType, values);
    if (values.length === 0) return;
    if (type.kind === "struct") this.#visitStruct(type, values, depth);
    else if (type.kind === "interface" && type.partial) this.#visitInterface(type, values, depth);
    else {
      // A type that contains itself would pass a Wanted down for ever.
      const real = depth > 32 ? informative(values) : values;
      for (const [part, partValues] of partsWithValues(type, real)) this.#visit(part, partValues, depth + 1);
    }
  }

  #visitStruct(struct: StructType, values: unknown[], depth: number): void {
    const columns = columnsOf(values);
    const guesses = values.some((value) => value instanceof Wanted) ? this.#guessesFor(struct, depth) : [];
    for (const name of guesses) {
      if (!columns.has(name) && this.#nameIn(this.#slotOf(struct, name))) columns.set(name, [new Wanted()]);
    }
    for (const [key, column] of columns) {
      let field = struct.fields.find(({ name, aliases }) => name === key || aliases?.includes(key));
      field ??= this.#findField(struct, key, column);
      if (!field) continue;
      if (isUnsettled(field.type) && (this.thorough || informative(column).length > 0)) {
        field.type = (this.#typeIn(this.#slotOf(struct, field.name), column) as GoType) ?? field.type;
      }
      this.#visit(field.type, column, depth + 1);
    }
  }

  #guessesFor(struct: StructType, depth: number): string[] {
    let level = 0;
    for (let slot = this.#origins.get(struct)?.slot; slot; slot = slot.parent) level++;
    // Depth also counts slices, and keeps growing round a recursive type.
    if (level >= GUESSED_LEVELS || depth > GUESSED_LEVELS * 3) return [];
    return this.#spelledFields.get(struct) ?? commonFields();
  }

  /** Adds the fields that `key` may mean, and returns the field if there is just one. */
  #findField(struct: StructType, key: string, values: unknown[]) {
    const exact = isExportedName(key) ? this.#nameIn(this.#slotOf(struct, key)) : false;
    const spellings = exact === false ? spellingsOf(key) : [key];
    const texts = spellings.map((name) => this.#nameIn(this.#slotOf(struct, name)));
    if (texts.includes(undefined)) {
      this.questions.guessAhead(this.#slotOf(struct, spellings[0]), values);
      return undefined;
    }
    const fields: Field[] = [];
    for (const [index, text] of texts.entries())
      if (text) fields.push(this.#fieldOf(struct, spellings[index], text));
    if (fields.length !== 1) return undefined;
    if (fields[0].name !== key) {
      fields[0].aliases = [...(fields[0].aliases ?? []), key];
      this.#copy = undefined;
    }
    return fields[0];
  }

  /** The field that the server calls `name`, added if it is new. `text` is the name of its type. */
  #fieldOf(struct: StructType, name: string, text: string): Field {
    const known = struct.fields.find((field) => field.name === name);
    if (known) return known;
    const field: Field = { name, type: { kind: "unknown", name: text, unasked: true } };
    struct.fields.push(field);
    this.#copy = undefined;
    return field;
  }

  #visitInterface(holder: InterfaceType, values: unknown[], depth: number): void {
    if (holder.hasMethods && informative(values).some((value) => !(value instanceof Tagged))) {
      const answer = this.questions.ask(this.#slotOf(holder, "int"), INT, { at: INT, value: 1 });
      if (answer && answer.kind !== "not assignable") [holder.hasMethods, this.#copy] = [false, undefined];
    }
    const groups = new Map<string, unknown[]>();
    for (const value of informative(values).map(plainMeaning)) {
      const name = dynamicName(value);
      if (name === undefined || preregistered(name)) continue;
      if (!groups.has(name)) groups.set(name, []);
      groups.get(name)?.push(value instanceof Tagged ? value.$value : value);
    }
    for (const [name, group] of groups) {
      const known = this.#concrete.get(name);
      if (known === undefined || (known && isUnsettled(known))) {
        const type = this.#typeIn(this.#slotOf(holder, name), group);
        if (type) this.#concrete.set(name, type === ABSENT ? null : type);
      }
      const type = this.#concrete.get(name);
      if (type) this.#visit(type, group, depth + 1);
    }
  }

  #slotOf(holder: GoType, name: string): Slot {
    const { slot, container } = this.#origins.get(holder) as Origin;
    return { parent: slot, container, holder, name };
  }

  /** The Go type in a slot as the server spells it; false if there is no such slot; undefined until it has said. */
  #nameIn(slot: Slot): string | false | undefined {
    const answer = this.questions.ask(slot, MISFIT);
    if (!answer || answer.kind === "type") return answer?.text;
    if (slot && (answer.kind === "absent" || answer.kind === "accepted")) return false;
    throw new UnreadableAnswer("text" in answer ? answer.text : "a text that does not name the type");
  }

  /** The type in a slot, or undefined while questions are open. */
  #typeIn(slot: Slot, values: unknown[]): GoType | typeof ABSENT | undefined {
    const text = this.#nameIn(slot);
    if (text === undefined) {
      this.questions.guessAhead(slot, values);
      return undefined;
    }
    if (text === false) {
      this.#copy = undefined;
      return ABSENT;
    }
    // The server decodes into a pointer to the argument, whatever the method takes.
    const pattern = copyType(slot ? typeFromText(text) : withoutPointers(typeFromText(text)));
    const answer = this.questions.ask(slot, MISFIT);
    const named = pattern.kind === "unknown" && answer?.kind === "type" && answer.isStruct;
    const type: GoType | undefined = named
      ? { kind: "struct", name: text, fields: [] }
      : this.#settle(slot, pattern, values);
    if (!type) return undefined;
    this.#copy = undefined;
    if (isUnsettled(type)) return { kind: "unknown", name: text };
    const linked = this.#linkRecursion(slot, type, text);
    if (linked) this.#adopt(slot, linked, pattern);
    return linked;
  }

  /** Finds the kinds behind the names in `pattern`; gives `pattern` back if none fits. */
  #settle(slot: Slot, pattern: GoType, values: unknown[]): GoType | undefined {
    if (!isUnsettled(pattern)) return pattern;
    const candidates = candidatesFor(pattern, values);
    // The likeliest was usually asked ahead, which saves a round trip.
    const first = this.questions.ask(slot, candidates[0]);
    if (first?.kind === "accepted") return candidates[0];
    let start = 0;
    for (const end of CANDIDATE_BATCHES) {
      const batch = candidates.slice(start, end);
      const answers = batch.map((candidate) => this.questions.ask(slot, candidate));
      if (answers.includes(undefined)) return undefined;
      const accepted = batch.find((_, index) => answers[index]?.kind === "accepted");
      if (accepted) return accepted;
      start = end;
    }
    return pattern;
  }

  /**
   * Replaces a struct with its ancestor of the same name, so that a deep list or tree needs no more probes
   * than a shallow one. Two packages may share a name, so the same path must lead to the same type once more.
   */
  #linkRecursion(slot: Slot, type: GoType, text: string): GoType | undefined {
    const ancestors = new Map<GoType, GoType>();
    for (const struct of reachable(type)) {
      const steps: NonNullable<Slot>[] = [];
      for (
        let step = slot;
        struct.kind === "struct" && struct.name && step?.holder.kind === "struct";
        step = step.parent
      ) {
        steps.unshift(step);
        if (step.holder.name !== struct.name) continue;
        const again = steps.reduce<Slot>(
          (parent, each, index) =>
            index === 0 ? { parent, container: type, holder: struct, name: each.name } : { ...each, parent },
          slot,
        );
        const answer = this.questions.ask(again, MISFIT);
        if (!answer) return undefined;
        if (answer.kind === "type" && answer.text === text) ancestors.set(struct, step.holder);
        break;
      }
    }
    return ancestors.size === 0 ? type : copyType(type, (part) => ancestors.get(part));
  }

  #adopt(slot: Slot, container: GoType, pattern: GoType): void {
    const stated = [...reachable(pattern)].filter((type) => type.kind !== "unknown").map((type) => type.name);
    for (const type of reachable(container)) {
      if (this.#origins.has(type)) continue;
      this.#origins.set(type, { slot, container });
      if (type.kind === "interface" && canReach(slot, container)) {
        // A named one counts as having methods until a plain value makes it worth asking.
        Object.assign(type, {
          concrete: this.#concrete,
          partial: true,
          hasMethods: type.name !== undefined && canCarryNumber(slot, container, type),
        });
      }
      if (type.kind === "struct") {
        if (type.fields.length > 0)
          this.#spelledFields.set(type, type.fields.map(({ name }) => name).filter(isExportedName));
        Object.assign(type, { fields: [], partial: true });
      }
      const isNumber = type.kind === "int" || type.kind === "uint" || type.kind === "float";
      if (!isNumber || (type.name && stated.includes(type.name))) continue;
      type.unsized = true;
      if (canCarryNumber(slot, container, type)) {
        type.bits = SIZE_TESTS[type.kind as keyof typeof SIZE_TESTS][0].bits;
        this.#unmeasured.add(type);
      }
    }
  }

  #measure(type: NumberType, values: unknown[]): void {
    // Only when a value needs it: unlike other probes these reach the field, which for a promoted one can panic.
    if (informative(values).every((value) => fits(value, type))) return;
    const { slot, container } = this.#origins.get(type) as Origin;
    const tests = SIZE_TESTS[type.kind as keyof typeof SIZE_TESTS];
    const answers = tests.map(({ value }) => this.questions.ask(slot, container, { at: type, value }));
    if (answers.includes(undefined)) return;
    type.bits = tests.find((_, index) => answers[index]?.kind === "out of range")?.bits ?? 64;
    type.unsized = answers.some((answer) => answer?.kind !== "out of range" && answer?.kind !== "accepted");
    this.#unmeasured.delete(type);
    this.#copy = undefined;
  }
}

function isUnsettled(type: GoType): boolean {
  return [...reachable(type)].some((part) => part.kind === "unknown");
}

function fits(value: unknown, type: NumberType): boolean {
  try {
    (type.kind === "float" ? conformFloat : conformInteger)(value, type);
    return true;
  } catch {
    return false;
  }
}
