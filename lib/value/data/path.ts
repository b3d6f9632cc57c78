import { RpcError } from "../../base/error.ts";

export type Path = (string | number)[];

/** `["Items", 2, "Price"]` as `Items[2].Price`. */
export function formatPath(path: Path): string {
  const step = (part: string | number) =>
    typeof part === "string" && /^[\p{L}_$][\p{L}\p{N}_$]*$/u.test(part)
      ? `.${part}`
      : `[${JSON.stringify(part)}]`;
  return path.map(step).join("").replace(/^\./, "");
}

/** A value that does not fit its type. It gathers its path on the way up, so fitting values pay nothing. */
export class Mismatch extends Error {
  readonly path: Path = [];
  readonly hint: string | undefined;

  constructor(message: string, hint?: string) {
    super(message);
    this.hint = hint;
  }
}

/** The value may well fit, but only the name of its type is known. */
export class UnknownKind extends Mismatch {}

/** A key that a struct does not have. */
export class UnknownField extends Mismatch {
  readonly typeName: string | undefined;

  constructor(message: string, hint: string, typeName: string | undefined) {
    super(message, hint);
    this.typeName = typeName;
  }
}

/** The value could harm the server or arrive as another, so no second opinion may overrule its refusal. */
export class Unsafe extends Mismatch {}

/** Notes that `thrown` happened under `step`, and returns it to be thrown again. */
export function under(thrown: unknown, step: string | number): unknown {
  if (thrown instanceof Mismatch) thrown.path.unshift(step);
  return thrown;
}

/** Turns a Mismatch that reached the top into an input error. */
export function located(thrown: unknown): unknown {
  if (!(thrown instanceof Mismatch)) return thrown;
  const path = formatPath(thrown.path) || undefined;
  return new RpcError("input", path ? `${path}: ${thrown.message}` : thrown.message, {
    path,
    hint: thrown.hint,
    cause: thrown,
  });
}
