import { HIGHEST_MAX_DEPTH, tooDeep } from "../../base/limits.ts";
import { append } from "../../base/maps.ts";
import { sentFields } from "../../codec/gob/sent-types.ts";
import { dynamicName, preregistered } from "../../value/conform/dynamic.ts";
import { expanded } from "../../value/conform/walk.ts";
import { MAX_JSON_LEVELS } from "../../value/data/depth.ts";
import { plainMeaning } from "../../value/data/shapes.ts";
import { Tagged } from "../../value/data/wrappers.ts";
import { typeFromText } from "../../value/notation/parse-type.ts";
import {
  copyType,
  type Field,
  type GoType,
  INT,
  type InterfaceType,
  isExportedName,
  type NumberType,
  outerTypes,
  type StructType,
  withoutPointers,
} from "../../value/type/types.ts";
import { canCarryNumber, canReach, type FieldSlot, MISFIT, type Preset, type Slot } from "./build-probe.ts";
import { candidatesFor } from "./candidates.ts";
import { isPointerNamedAsItsType } from "./embedding.ts";
import type { FieldFinder } from "./field-finder.ts";
import { Questions } from "./questions.ts";
import { columnsOf, informative, partsWithValues, Wanted } from "./samples.ts";
import { allFit, isMeasurable, measure, smallestSize } from "./sizes.ts";
import { type Origin, Origins, typeNameIn } from "./slots.ts";
import { spellingsOf } from "./spellings.ts";
import { StructMatcher } from "./struct-matcher.ts";

const CANDIDATE_BATCHES = [11, 48, 180, Number.POSITIVE_INFINITY];
/** How deep `describe` looks for field names, unless it is asked about a deeper struct. */
const GUESSED_LEVELS = 2;
/** A type that contains itself would pass a Wanted down for ever. */
const MAX_WANTED_DEPTH = 32;
const ABSENT = Symbol("absent");

/** What a walk knows of its way from the argument to a type. */
interface Progress {
  depth: number;
  /**
   * Every struct field on the way is known. Until then no probe may carry a value, since it could reach a field
   * promoted from an embedded pointer that the call itself would set first, and Go would panic.
   */
  maySendValues: boolean;
}

/**
 * Learns as much of one method's argument type as the values given to it need. `walk` goes as far as the
 * known answers allow and leaves the questions that block it for the next round. It judges no value: what
 * does not fit is left for `conform` to report.
 */
export class Discovery {
  readonly questions = new Questions((holder) => this.#presetsOf(holder, []));
  /** Also settle what the values leave open, for showing the type. */
  thorough = false;
  /** Absent until fields are wanted that nobody has named. */
  finder: FieldFinder | undefined;
  #root: GoType | undefined;
  #copy: GoType | undefined;
  readonly #origins = new Origins();
  readonly #matcher = new StructMatcher(this.questions);
  /** Numbers whose size is hidden by a name; they count as the smallest until a value needs more. */
  readonly #unmeasured = new Set<GoType>();
  /** gob's registry is the same for every interface. */
  readonly #concrete = new Map<string, GoType | null>();
  /** An unnamed struct is spelt out in a refusal, fields and all. */
  readonly #spelledFields = new Map<GoType, string[]>();
  /** The fields of struct types that the present value sets. */
  readonly #givenStructs = new Set<Field>();
  /** The keys of the present value that are no field. */
  #unknownKeys: FieldSlot[] = [];

  /** What is known so far. It is a new object only when something was learnt, so encoders stay prepared. */
  get type(): GoType | undefined {
    this.#copy ??= this.#root && copyType(this.#root);
    return this.#copy;
  }

  walk(value: unknown): void {
    this.#givenStructs.clear();
    this.#unknownKeys = [];
    if (!this.#root || isUnsettled(this.#root))
      this.#root = (this.#typeIn(undefined, [value]) as GoType) ?? this.#root;
    if (this.#root) this.#visit(this.#root, [value], { depth: 0, maySendValues: true });
    if (this.#matcher.verify()) return;
    // The answers stay, so starting again asks only what is new.
    this.#root = undefined;
    this.#concrete.clear();
    this.#dropCopy();
    this.walk(value);
  }

  /** Where the present value has `key`, which a struct called `typeName` lacks. */
  strayAt(key: string, typeName: string | undefined): FieldSlot | undefined {
    return this.#unknownKeys.find(({ name, holder }) => name === key && holder.name === typeName);
  }

  #dropCopy(): void {
    this.#copy = undefined;
  }

  #visit(type: GoType, values: unknown[], progress: Progress): void {
    if (progress.depth > MAX_JSON_LEVELS) throw tooDeep("input", HIGHEST_MAX_DEPTH);
    if (values.length === 0) return;
    const deeper = { ...progress, depth: progress.depth + 1 };
    if (type.kind === "struct") this.#visitStruct(type, values, deeper);
    else if (type.kind === "interface") this.#visitInterface(type, values, deeper);
    else if (this.#unmeasured.has(type)) this.#visitNumber(type as NumberType, values, progress);
    else {
      const real = progress.depth > MAX_WANTED_DEPTH ? informative(values) : values;
      for (const [part, partValues] of partsWithValues(type, real)) this.#visit(part, partValues, deeper);
    }
  }

  #visitNumber(type: NumberType, values: unknown[], { maySendValues }: Progress): void {
    if (!maySendValues || allFit(values, type)) return;
    if (!measure(type, this.#origins.get(type) as Origin, this.questions)) return;
    this.#unmeasured.delete(type);
    this.#dropCopy();
  }

  #visitStruct(struct: StructType, values: unknown[], progress: Progress): void {
    const missesBefore = this.questions.misses;
    const columns = this.#settleFields(struct, values, progress.depth);
    // In the order of the call, where the structs come first.
    for (const field of sentFields(struct)) {
      const column = columns.get(field);
      const maySendValues = progress.maySendValues && this.questions.misses === missesBefore;
      if (column) this.#visit(field.type, column, { ...progress, maySendValues });
    }
  }

  /** Finds the field and the type for each key in `values`, and returns what each field is given. */
  #settleFields(struct: StructType, values: unknown[], depth: number): Map<Field, unknown[]> {
    const columns = columnsOf(
      values.map((value) => (value instanceof Wanted ? value : expanded(value, struct))),
    );
    for (const name of this.#guessesFor(struct, values, depth))
      if (!columns.has(name) && this.#fieldTypeName(struct, name)) columns.set(name, [new Wanted()]);
    const given = new Map<Field, unknown[]>();
    for (const [key, column] of columns) {
      const known = struct.fields.find(({ name, aliases }) => name === key || aliases?.includes(key));
      const field = known ?? this.#findField(struct, key, column);
      if (!field) continue;
      const hasValue = informative(column).length > 0;
      if (isUnsettled(field.type) && (this.thorough || hasValue))
        field.type = (this.#typeIn(this.#origins.slotOf(struct, field.name), column) as GoType) ?? field.type;
      if (hasValue && withoutPointers(field.type).kind === "struct") this.#givenStructs.add(field);
      given.set(field, [...(given.get(field) ?? []), ...column]);
    }
    return given;
  }

  /** The given fields of `holder` that may be embedded, and so may promote others. */
  #presetsOf(holder: GoType, above: GoType[]): Preset[] {
    if (holder.kind !== "struct" || above.includes(holder)) return [];
    return sentFields(holder)
      .filter((field) => this.#givenStructs.has(field) && mayBeEmbedded(field))
      .map((field) => ({ field, inner: this.#presetsOf(withoutPointers(field.type), [...above, holder]) }));
  }

  #guessesFor(struct: StructType, values: unknown[], depth: number): string[] {
    const wanted = values.filter((value) => value instanceof Wanted);
    if (wanted.length === 0) return [];
    const level = levelOf(this.#origins.get(struct) as Origin);
    // Depth also counts slices, and keeps growing round a recursive type.
    const isDeep = level >= GUESSED_LEVELS || depth > GUESSED_LEVELS * 3 + 1;
    if (isDeep && !wanted.some(({ isNamed }) => isNamed)) return [];
    return (
      this.#spelledFields.get(struct) ?? this.finder?.namesBeside(this.#origins.slotOf(struct, "")) ?? []
    );
  }

  #fieldTypeName(struct: StructType, name: string): string | false | undefined {
    return typeNameIn(this.questions, this.#origins.slotOf(struct, name));
  }

  /** Adds the fields that `key` may mean, and returns the field if there is just one. */
  #findField(struct: StructType, key: string, values: unknown[]): Field | undefined {
    const exact = isExportedName(key) && this.#fieldTypeName(struct, key);
    if (exact === false && isExportedName(key)) this.#matcher.noteField(struct, key, false);
    const spellings = exact === false ? spellingsOf(key) : [key];
    const texts = spellings.map((name) => this.#fieldTypeName(struct, name));
    if (texts.includes(undefined)) {
      this.questions.guessAhead(this.#origins.slotOf(struct, spellings[0]), values);
      return undefined;
    }
    for (const [index, name] of spellings.entries())
      this.#matcher.noteField(struct, name, texts[index] ?? false);
    const fields = spellings.flatMap((name, index) =>
      texts[index] ? this.#fieldOf(struct, name, texts[index]) : [],
    );
    if (fields.length === 0) this.#unknownKeys.push(this.#origins.slotOf(struct, key));
    if (fields.length !== 1) return undefined;
    const [field] = fields;
    if (field.name !== key) {
      field.aliases = [...(field.aliases ?? []), key];
      this.#dropCopy();
    }
    return field;
  }

  /** The field that the server calls `name`, added if it is new. `text` is the name of its type. */
  #fieldOf(struct: StructType, name: string, text: string): Field {
    const known = struct.fields.find((field) => field.name === name);
    if (known) return known;
    const field: Field = { name, type: { kind: "unknown", name: text, unasked: true } };
    struct.fields.push(field);
    this.#dropCopy();
    return field;
  }

  #visitInterface(holder: InterfaceType, values: unknown[], progress: Progress): void {
    if (!holder.partial || !progress.maySendValues) return;
    if (holder.hasMethods && informative(values).some((value) => !(value instanceof Tagged)))
      this.#askForMethods(holder);
    for (const [name, group] of byRegisteredName(values)) {
      const known = this.#concrete.get(name);
      if (known === undefined || (known && isUnsettled(known))) {
        const type = this.#typeIn(this.#origins.slotOf(holder, name), group);
        if (type) this.#concrete.set(name, type === ABSENT ? null : type);
      }
      const type = this.#concrete.get(name);
      if (type) this.#visit(type, group, progress);
    }
  }

  /** An interface that takes an int has no methods. */
  #askForMethods(holder: InterfaceType): void {
    const answer = this.questions.ask(this.#origins.slotOf(holder, "int"), INT, { at: INT, value: 1 });
    if (!answer || answer.kind === "not assignable") return;
    holder.hasMethods = false;
    this.#dropCopy();
  }

  /** The type in a slot, or undefined while questions are open. */
  #typeIn(slot: Slot, values: unknown[]): GoType | typeof ABSENT | undefined {
    const text = typeNameIn(this.questions, slot);
    if (text === undefined) {
      this.questions.guessAhead(slot, values);
      return undefined;
    }
    this.#dropCopy();
    if (text === false) return ABSENT;
    // The server decodes into a pointer to the argument, whatever the method takes.
    const pattern = copyType(slot ? typeFromText(text) : withoutPointers(typeFromText(text)));
    const answer = this.questions.ask(slot, MISFIT);
    const isNamedStruct = pattern.kind === "unknown" && answer?.kind === "type" && answer.isStruct;
    const type = isNamedStruct ? emptyStruct(text) : this.#settle(slot, pattern, values);
    if (!type) return undefined;
    if (isUnsettled(type)) return { kind: "unknown", name: text };
    const matched = this.#matcher.match(slot, type, text);
    if (matched) this.#adopt({ slot, container: matched }, pattern);
    return matched;
  }

  /** Finds the kinds behind the names in `pattern`; gives `pattern` back if none fits. */
  #settle(slot: Slot, pattern: GoType, values: unknown[]): GoType | undefined {
    if (!isUnsettled(pattern)) return pattern;
    const candidates = candidatesFor(pattern, values);
    const answerTo = (candidate: GoType) => this.questions.ask(slot, candidate)?.kind;
    const [likeliest] = take(candidates, 1);
    // The likeliest was usually asked ahead, which saves a round trip.
    if (answerTo(likeliest) === "accepted") return likeliest;
    for (const size of CANDIDATE_BATCHES) {
      const batch = [likeliest, ...take(candidates, size)];
      const answers = batch.map(answerTo);
      if (answers.includes(undefined)) return undefined;
      if (answers.includes("accepted")) return batch[answers.indexOf("accepted")];
    }
    return pattern;
  }

  /** Takes on the parts of a newly found type, with all that is still to be asked about them. */
  #adopt(origin: Origin, pattern: GoType): void {
    const spelledOut = [...outerTypes(pattern)]
      .filter(({ kind }) => kind !== "unknown")
      .map(({ name }) => name);
    for (const type of outerTypes(origin.container)) {
      if (this.#origins.has(type)) continue;
      this.#origins.set(type, origin);
      if (type.kind === "interface") this.#adoptInterface(type, origin);
      else if (type.kind === "struct") this.#adoptStruct(type);
      else if (isMeasurable(type) && !(type.name && spelledOut.includes(type.name)))
        this.#adoptNumber(type, origin);
    }
  }

  #adoptInterface(type: InterfaceType, { slot, container }: Origin): void {
    if (!canReach(slot, container)) return;
    type.concrete = this.#concrete;
    type.partial = true;
    // A named one counts as having methods until a plain value makes it worth asking.
    type.hasMethods = type.name !== undefined && canCarryNumber(slot, container, type);
  }

  #adoptStruct(struct: StructType): void {
    const names = struct.fields.map(({ name }) => name);
    if (names.length > 0) this.#spelledFields.set(struct, names.filter(isExportedName));
    struct.fields = [];
    struct.partial = true;
  }

  #adoptNumber(type: NumberType, { slot, container }: Origin): void {
    type.unsized = true;
    if (!canCarryNumber(slot, container, type)) return;
    type.bits = smallestSize(type);
    this.#unmeasured.add(type);
  }
}

function take<T>(items: Iterator<T>, count: number): T[] {
  const taken: T[] = [];
  for (let next = items.next(); !next.done; next = items.next()) if (taken.push(next.value) >= count) break;
  return taken;
}

/** What may be an embedded pointer is no level of its own: its fields must be told from those of the struct above. */
function levelOf({ slot, container }: Origin): number {
  if (!slot) return 0;
  const above = levelOf({ slot: slot.parent, container: slot.container });
  return isPointerNamedAsItsType({ name: slot.name, type: container }) ? above : above + 1;
}

function emptyStruct(name: string): GoType {
  return { kind: "struct", name, fields: [] };
}

function isUnsettled(type: GoType): boolean {
  return [...outerTypes(type)].some((part) => part.kind === "unknown");
}

/** An embedded field is named as its type, unless it is embedded under an alias; then it matters only as a pointer. */
function mayBeEmbedded({ name, type }: Field): boolean {
  return type.kind === "pointer" || type.name?.split("[")[0].endsWith(`.${name}`) === true;
}

/** The values in an interface that need a registered type, by its name. */
function byRegisteredName(values: unknown[]): Map<string, unknown[]> {
  const groups = new Map<string, unknown[]>();
  for (const value of informative(values).map(plainMeaning)) {
    const name = dynamicName(value);
    if (name === undefined || preregistered(name)) continue;
    append(groups, name, value instanceof Tagged ? value.$value : value);
  }
  return groups;
}
