import { RpcError } from "../../base/error.ts";
import type { GoType } from "../../value/type/types.ts";
import { MISFIT, type Slot } from "./build-probe.ts";
import type { Questions } from "./questions.ts";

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

/** The Go type in a slot as the server spells it; false if there is no such slot; undefined until it has said. */
export function typeNameIn(questions: Questions, slot: Slot): string | false | undefined {
  const answer = questions.ask(slot, MISFIT);
  if (!answer || answer.kind === "type") return answer?.text;
  if (slot && (answer.kind === "absent" || answer.kind === "accepted")) return false;
  throw new UnreadableAnswer("text" in answer ? answer.text : "a text that does not name the type");
}

/** Where a struct, an interface or a number stands: inside `container`, which is the type in `slot`. */
export interface Origin {
  slot: Slot;
  container: GoType;
}

/** The place where each type was first met, which is where questions about it go. */
export class Origins extends Map<GoType, Origin> {
  /** The slot of a struct's field, or of a name in an interface. */
  slotOf(holder: GoType, name: string): NonNullable<Slot> {
    const { slot, container } = this.get(holder) as Origin;
    return { parent: slot, container, holder, name };
  }
}
