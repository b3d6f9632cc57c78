// The one matcher. Checks, canned cases, replay and the stand-in differ only in the options that they give it.

import { inputError, RpcError, withHint } from "../../base/error.ts";
import { boolWord } from "../conform/conform-scalar.ts";
import { enumValue } from "../conform/enums.ts";
import { toBase64 } from "../data/bytes.ts";
import { counted } from "../data/counted.ts";
import { type Fields, isRecord } from "../data/shapes.ts";
import { Time } from "../data/time.ts";
import { Hidden, Untyped } from "../data/wrappers.ts";
import { childAt, exactChild, goTypeOf, type Key, type OnGuess, opened, type Part } from "../path/part.ts";
import { select, typeAt } from "../path/select.ts";
import { EACH, formatPath, type Step } from "../path/syntax.ts";
import { allOf, brief, type Check, placeOf } from "./check.ts";
import { fingerprint } from "./comparable.ts";
import { isMisspeltOperator, isOperator, LITERAL, operatorCheck, remarkOnKeys } from "./operators.ts";
import { boundOf, isSameNumber } from "./order.ts";

export interface MatchOptions {
  /**
   * - `pattern`, the default: an object may have more keys, operators count, and a key may be any name of its field.
   * - `literal`: an object may have more keys, and all is taken just as it is written.
   * - `same`: the value that was seen before, with no key more or less. A time is the same at any offset.
   */
  mode?: "pattern" | "literal" | "same";
  /** It may be a pasted value. So what makes no sense as operators is not refused, but held against the keys. */
  mayBeData?: boolean;
  onGuess?: OnGuess;
}

/** Where in the expected value a part is. */
interface Place extends MatchOptions {
  path: Step[];
}

const ABSENT: Part = { value: undefined };
const NOTHING_TO_CHECK: Check = () => [];

const within = (place: Place, step: Step): Place => ({ ...place, path: [...place.path, step] });
const isPattern = ({ mode = "pattern" }: MatchOptions) => mode === "pattern";
const withBytesPrinted = (value: unknown) => (value instanceof Uint8Array ? toBase64(value) : value);

function mismatch(wanted: string, actual: unknown, path: Step[]): string {
  const found = actual === undefined ? "but there is no such field" : `got ${brief(actual)}`;
  return `${placeOf(path)}: expected ${wanted}, ${found}`;
}

/** A word takes its type from the reply, as in an argument it takes that of its field. */
function meaningBeside(expected: unknown, actual: unknown): unknown {
  if (!(expected instanceof Untyped)) return withBytesPrinted(expected);
  if (typeof actual === "string") return expected.text;
  return typeof actual === "boolean" ? boolWord(expected.text) : expected.guess;
}

/** Text that reads as a duration may be any text, so only a number is taken for one. */
function isSameTimeOrDuration(expected: unknown, actual: unknown): boolean {
  const bound = boundOf(expected);
  const isComparable = bound?.kind === "time" || (bound?.kind === "duration" && typeof actual !== "string");
  return isComparable && bound.compare(actual) === 0;
}

/** Where the type says that it is only text, another spelling is another value. */
function isSameInstant(expected: unknown, actual: Part): boolean {
  if (typeof expected !== "string" || typeof actual.value !== "string") return false;
  const [a, b] = [Time.parse(expected), Time.parse(actual.value)];
  const isSame = a !== undefined && a.seconds === b?.seconds && a.nanoseconds === b.nanoseconds;
  return isSame && goTypeOf(actual)?.kind !== "string";
}

/** The number of the constant that `expected` names, if the part's type has one of that name. */
function constantIn(expected: unknown, actual: Part): bigint | undefined {
  const [text, type] = [expected instanceof Untyped ? expected.text : expected, goTypeOf(actual)];
  return typeof text === "string" && type?.constants ? enumValue(text, type) : undefined;
}

function scalarCheck(expected: unknown, { mode = "pattern" }: Place): Check {
  return (actual, path) => {
    const printed = withBytesPrinted(actual.value);
    const meant = meaningBeside(expected, printed);
    if (printed !== undefined && (meant === printed || isSameNumber(meant, printed))) return [];
    if (mode === "same" && isSameInstant(expected, actual)) return [];
    if (mode === "pattern" && isSameTimeOrDuration(expected, printed)) return [];
    const constant = mode === "same" ? undefined : constantIn(expected, actual);
    if (isSameNumber(constant, printed)) return [];
    const number = constant === undefined || typeof printed === "string" ? "" : ` (${constant})`;
    return [mismatch(brief(expected) + number, actual.value, path)];
  };
}

function listCheck(expected: unknown[], place: Place): Check {
  const elements = expected.map((item, index) => compileAt(item, within(place, index)));
  return function* (actual, path) {
    const { value } = actual;
    if (!Array.isArray(value)) return yield mismatch(brief(expected), value, path);
    if (expected.length !== value.length)
      yield `${placeOf(path)}: expected ${counted(expected.length, "element")}, got ${value.length}`;
    for (let index = 0; index < Math.min(expected.length, value.length); index++)
      yield* elements[index](exactChild(actual, index) as Part, [...path, index]);
  };
}

/** The part that is one step down, and that step as the value spells it. */
function stepDown(parent: Part, step: Key, options: MatchOptions): [Part, Key] {
  const child = isPattern(options) ? childAt(parent, step, options.onGuess) : exactChild(parent, step);
  return [child ?? ABSENT, typeof child?.key === "string" && typeof step === "string" ? child.key : step];
}

function saysAbsent(expected: unknown): boolean {
  return isRecord(expected) && String(meaningBeside(expected.$exists, undefined)) === "false";
}

function* surplusKeys(expected: Fields, actual: Fields, path: Step[]): Generator<string> {
  for (const [key, item] of Object.entries(actual))
    if (!Object.hasOwn(expected, key) && !(item instanceof Hidden))
      yield mismatch("no such field", item, [...path, key]);
}

function fieldsCheck(expected: Fields, place: Place): Check {
  const entries = Object.entries(expected);
  const fields = entries.map(([key, item]) => ({ key, check: compileAt(item, within(place, key)) }));
  // A nil map prints as null, and has no key.
  const suitsNil = isPattern(place) && entries.length > 0 && entries.every(([, item]) => saysAbsent(item));
  return function* (actual, path) {
    const { value } = actual;
    if (value === null && suitsNil) return;
    if (!isRecord(value)) {
      const remark = isPattern(place) ? remarkOnKeys(Object.keys(expected)) : "";
      return yield mismatch(brief(expected), value, path) + remark;
    }
    for (const { key, check } of fields) {
      const [child, step] = stepDown(actual, key, place);
      yield* check(child, [...path, step]);
    }
    if (place.mode === "same") yield* surplusKeys(expected, value, path);
  };
}

function allOperators(expected: Fields, place: Place): Check {
  const where = place.path.length > 0 ? ` at ${formatPath(place.path)}` : "";
  const conditions = Object.entries(expected).map(([name, operand]) => {
    if (!name.startsWith("$"))
      throw inputError(
        `the field ${name}${where} stands beside the operator ${Object.keys(expected).find(isOperator)}`,
        `an object holds either fields or operators; for keys that start with $, write {"${LITERAL}": {...}}`,
      );
    if (name === LITERAL) return compileAt(operand, { ...place, mode: "literal" });
    if (operand instanceof Hidden) return NOTHING_TO_CHECK;
    return operatorCheck(name, operand, where, (inner) => compileAt(inner, place));
  });
  return allOf(conditions);
}

/** A value may itself hold the names of operators as keys, as a stored query does. */
function operatorsCheck(expected: Fields, place: Place): Check {
  const keys = Object.keys(expected);
  let asOperators: Check;
  try {
    asOperators = allOperators(expected, place);
  } catch (fault) {
    if (!(fault instanceof RpcError && place.mayBeData && keys.some(isOperator))) throw fault;
    asOperators = ({ value }, path) => [
      `${mismatch(brief(expected), value, path)}; and as operators, ${withHint(fault)}`,
    ];
  }
  const asData = fieldsCheck(expected, { ...place, mode: "literal" });
  const isData = (value: unknown) => isRecord(value) && keys.every((key) => Object.hasOwn(value, key));
  return (actual, path) => (isData(actual.value) ? asData : asOperators)(actual, path);
}

/** Whether an object is read as operators, and not as fields. */
export function hasOperators(value: Fields): boolean {
  const keys = Object.keys(value);
  return keys.some(isOperator) || (keys.length > 0 && keys.every(isMisspeltOperator));
}

function checkFor(expected: unknown, place: Place): Check {
  if (Array.isArray(expected)) return listCheck(expected, place);
  if (!isRecord(expected)) return scalarCheck(expected, place);
  return isPattern(place) && hasOperators(expected)
    ? operatorsCheck(expected, place)
    : fieldsCheck(expected, place);
}

/** A hidden part, on either side, equals anything. */
function compileAt(expected: unknown, place: Place): Check {
  if (expected instanceof Hidden) return NOTHING_TO_CHECK;
  const check = checkFor(expected, place);
  const looksInside = Array.isArray(expected) || (isRecord(expected) && !hasOperators(expected));
  return (actual, path) => {
    if (actual.value instanceof Hidden) return [];
    return check(looksInside ? opened(actual) : actual, path);
  };
}

class NoSuchPart extends Error {}

/** From a `[]` on, a path gives a list, just as it does in `--select`. */
function checkEach(check: Check, list: Part, steps: Step[], path: Step[], { onGuess }: MatchOptions) {
  const type = goTypeOf(list);
  try {
    const value = select(list.value, steps, { type, onGuess, missing: (problem) => new NoSuchPart(problem) });
    return check({ value, type: typeAt(type, steps) }, [...path, ...steps]);
  } catch (error) {
    if (error instanceof NoSuchPart) return [`${placeOf(path)}: ${error.message}`];
    throw error;
  }
}

/**
 * The check that the part of a value at `steps` is as `expected`. Both are in the form that `comparable` gives.
 * Fails with an input error on a misspelt operator or a bad operand.
 */
export function compile(expected: unknown, options: MatchOptions = {}, steps: Step[] = []): Check {
  const check = compileAt(expected, { ...options, path: steps });
  return (whole, start) => {
    let actual = whole;
    const path = [...start];
    for (const [index, step] of steps.entries()) {
      if (actual.value instanceof Hidden) return [];
      // A slip in the name of a parent must not pass for the absence of its child.
      if (actual.value === undefined) return [`${placeOf(path)}: there is no such field`];
      if (step === EACH) return checkEach(check, actual, steps.slice(index), path, options);
      const [child, spelt] = stepDown(actual, step, options);
      actual = child;
      path.push(spelt);
    }
    return check(actual, path);
  };
}

/** How a value departs from the one that was seen before. Most do not, and are spared the making of a check. */
export function differencesBetween(before: unknown, now: Part, path: Step[] = []): Iterable<string> {
  return fingerprint(before) === fingerprint(now.value) ? [] : compile(before, { mode: "same" })(now, path);
}
