import { boolWord, counted, Untyped } from "../../lib/internal.ts";
import { isRedacted } from "../../lib/schema/recording/format.ts";
import { brief, isSameNumber } from "../differences.ts";
import { usageError } from "../exit-code.ts";
import { asPrinted, formatPath, isObject, keyLike, type Step, taggedValue } from "../input/path.ts";
import { allOf, type Check, placeOf } from "./check.ts";
import { isMisspeltOperator, isOperator, LITERAL, operatorCheck, remarkOnKeys } from "./operators.ts";
import { boundOf } from "./order.ts";
import { ConstantName } from "./typed.ts";

type Fields = Record<string, unknown>;

/** Where in an expectation a part is, and whether it stands inside `$literal`. */
interface Place {
  path: Step[];
  isLiteral?: boolean;
}

const NOTHING_TO_CHECK: Check = () => [];

const within = (place: Place, step: Step): Place => ({ ...place, path: [...place.path, step] });

function mismatch(expected: unknown, actual: unknown, path: Step[]): string {
  const found = actual === undefined ? "but there is no such field" : `got ${brief(actual)}`;
  const number = expected instanceof ConstantName && typeof actual !== "string" ? ` (${expected.guess})` : "";
  return `${placeOf(path)}: expected ${brief(expected)}${number}, ${found}`;
}

const withBytesPrinted = (value: unknown) => (value instanceof Uint8Array ? asPrinted(value) : value);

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

function scalarCheck(expected: unknown, { isLiteral }: Place): Check {
  return (actual, path) => {
    const printed = withBytesPrinted(actual);
    const meant = meaningBeside(expected, printed);
    const isEqual =
      meant === printed ||
      isSameNumber(meant, printed) ||
      (!isLiteral && isSameTimeOrDuration(expected, printed));
    return isEqual && actual !== undefined ? [] : [mismatch(expected, actual, path)];
  };
}

function listCheck(expected: unknown[], place: Place): Check {
  const elements = expected.map((item, index) => compileAt(item, within(place, index)));
  return function* (actual, path) {
    if (!Array.isArray(actual)) return yield mismatch(expected, actual, path);
    if (expected.length !== actual.length)
      yield `${placeOf(path)}: expected ${counted(expected.length, "element")}, got ${actual.length}`;
    for (let index = 0; index < Math.min(expected.length, actual.length); index++)
      yield* elements[index](actual[index], [...path, index]);
  };
}

/** The part of a reply that is one step down, and that step as the reply spells it. */
function childOf(parent: unknown, step: Step, isLiteral?: boolean): [unknown, Step] {
  if (Array.isArray(parent))
    return [/^-?\d+$/.test(String(step)) ? parent.at(Number(step)) : undefined, step];
  if (!isObject(parent)) return [undefined, step];
  const name = String(step);
  if (Object.hasOwn(parent, name)) return [parent[name], step];
  const held = isLiteral ? undefined : taggedValue(parent);
  if (held !== undefined) return childOf(held, step);
  const key = isLiteral || typeof step !== "string" ? undefined : keyLike(name, Object.keys(parent));
  return key === undefined ? [undefined, step] : [parent[key], key];
}

function saysAbsent(expected: unknown): boolean {
  return isObject(expected) && String(meaningBeside(expected.$exists, undefined)) === "false";
}

function fieldsCheck(expected: Fields, place: Place): Check {
  const entries = Object.entries(expected);
  const fields = entries.map(([key, item]) => ({ key, check: compileAt(item, within(place, key)) }));
  // A nil map prints as null, and has no key.
  const suitsNil = !place.isLiteral && entries.length > 0 && entries.every(([, item]) => saysAbsent(item));
  return function* (actual, path) {
    if (actual === null && suitsNil) return;
    if (!isObject(actual))
      return yield mismatch(expected, actual, path) + remarkOnKeys(Object.keys(expected));
    for (const { key, check } of fields) {
      const [child, step] = childOf(actual, key, place.isLiteral);
      yield* check(child, [...path, step]);
    }
  };
}

function operatorsCheck(expected: Fields, place: Place): Check {
  const where = place.path.length > 0 ? ` at ${formatPath(place.path)}` : "";
  const keys = Object.keys(expected);
  const conditions = Object.entries(expected).map(([name, operand]) => {
    if (!name.startsWith("$"))
      throw usageError(
        `the field ${name}${where} stands beside the operator ${keys.find(isOperator)}`,
        `an object holds either fields or operators; for keys that start with $, write {"${LITERAL}": {...}}`,
      );
    if (name === LITERAL) return compileAt(operand, { ...place, isLiteral: true });
    if (isRedacted(operand)) return NOTHING_TO_CHECK;
    return operatorCheck(name, operand, where, (inner) => compileAt(inner, place));
  });
  const [asOperators, asData] = [allOf(conditions), fieldsCheck(expected, { ...place, isLiteral: true })];
  // A reply may itself hold such keys, as a stored query does.
  const isData = (actual: unknown) => isObject(actual) && keys.every((key) => Object.hasOwn(actual, key));
  return (actual, path) => (isData(actual) ? asData : asOperators)(actual, path);
}

function checkFor(expected: unknown, place: Place): Check {
  if (Array.isArray(expected)) return listCheck(expected, place);
  if (!isObject(expected)) return scalarCheck(expected, place);
  const keys = Object.keys(expected);
  const hasOperators = keys.some(isOperator) || (keys.length > 0 && keys.every(isMisspeltOperator));
  return hasOperators && !place.isLiteral ? operatorsCheck(expected, place) : fieldsCheck(expected, place);
}

/** What `--ignore` has hidden, on either side, equals anything. */
function compileAt(expected: unknown, place: Place): Check {
  if (isRedacted(expected)) return NOTHING_TO_CHECK;
  const check = checkFor(expected, place);
  return (actual, path) => (isRedacted(actual) ? [] : check(actual, path));
}

/**
 * The check that the part of a reply at `steps` is as `expected`. Both are in the form that `asChecked` gives.
 * Fails with a usage error on a misspelt operator or a bad operand.
 */
export function compile(expected: unknown, steps: Step[] = []): Check {
  const check = compileAt(expected, { path: steps });
  return (reply) => {
    let actual = reply;
    const path: Step[] = [];
    for (const step of steps) {
      if (isRedacted(actual)) return [];
      // A slip in the name of a parent must not pass for the absence of its child.
      if (actual === undefined) return [`${placeOf(path)}: there is no such field`];
      const [child, spelt] = childOf(actual, step);
      actual = child;
      path.push(spelt);
    }
    return check(actual, path);
  };
}
