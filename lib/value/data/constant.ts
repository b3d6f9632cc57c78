const constants = new WeakSet<object>();

/**
 * Promises that neither a value nor anything in it will change. A client that is given the same one call after call,
 * as in a load test, may then check it and encode it just once. Only an object can be marked.
 */
export function markConstant(value: unknown): void {
  if (typeof value === "object" && value !== null) constants.add(value);
}

export function isConstant(value: unknown): boolean {
  return constants.has(value as object);
}
