import { succeeds } from "../../base/error.ts";
import { conformFloat, conformInteger } from "../../value/conform/conform-scalar.ts";
import type { GoType, NumberType } from "../../value/type/types.ts";
import type { Questions } from "./questions.ts";
import { informative } from "./samples.ts";
import type { Origin } from "./slots.ts";

/**
 * For each size, a number that is just too large for it. Each is odd, because a probe is spoilt by changing its
 * last zero byte, and that byte must not belong to the number.
 */
const SIZE_TESTS: Partial<Record<GoType["kind"], { bits: number; value: number }[]>> = {
  int: [8, 16, 32].map((bits) => ({ bits, value: -(2 ** (bits - 1)) - 1 })),
  uint: [8, 16, 32].map((bits) => ({ bits, value: 2 ** bits + 1 })),
  float: [{ bits: 32, value: 1e300 }],
};

export function isMeasurable(type: GoType): type is NumberType {
  return type.kind in SIZE_TESTS;
}

export function smallestSize(type: NumberType): number {
  return SIZE_TESTS[type.kind]?.[0].bits ?? type.bits;
}

export function allFit(values: unknown[], type: NumberType): boolean {
  const conformNumber = type.kind === "float" ? conformFloat : conformInteger;
  return informative(values).every((value) => succeeds(() => conformNumber(value, type)));
}

/** Asks for the size of a named number, and sets it. False while the answers are not in. */
export function measure(type: NumberType, { slot, container }: Origin, questions: Questions): boolean {
  const tests = SIZE_TESTS[type.kind] ?? [];
  const answers = tests.map(({ value }) => questions.ask(slot, container, { at: type, value })?.kind);
  if (answers.includes(undefined)) return false;
  type.bits = tests[answers.indexOf("out of range")]?.bits ?? 64;
  type.unsized = answers.some((answer) => answer !== "out of range" && answer !== "accepted");
  return true;
}
