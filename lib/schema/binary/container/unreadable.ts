/** Why an executable's types cannot be read. The message continues a sentence about the file: "it is cut short". */
export class Unreadable extends Error {
  readonly hint: string | undefined;

  constructor(message: string, hint?: string) {
    super(message);
    this.hint = hint;
  }
}

/** Go's tables contradict themselves: the file is damaged, or laid out in a way that is not known here. */
export class Inconsistent extends Error {}

export function expectThat(holds: unknown, fault: string): asserts holds {
  if (!holds) throw new Inconsistent(fault);
}
