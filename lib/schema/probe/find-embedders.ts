import { typeFromText } from "../../value/notation/parse-type.ts";
import { EMPTY_STRUCT } from "../../value/type/types.ts";
import { readAnswer } from "./answers.ts";
import { buildProbe, type FieldSlot, MISFIT } from "./build-probe.ts";
import { isPointerNamedAsItsType } from "./embedding.ts";
import { type SendProbes, sweep } from "./sweep.ts";

/** Of the `siblings` of the field in `slot`, the pointers that it may be promoted from. No probe carries a value. */
export async function findEmbedders(
  slot: FieldSlot,
  siblings: string[],
  sendProbes: SendProbes,
): Promise<string[]> {
  if (siblings.length === 0) return [];
  const answers = await sendProbes(siblings.map((name) => buildProbe({ ...slot, name }, MISFIT)));
  const pointers = siblings.filter((name, index) => {
    const answer = readAnswer(answers[index]);
    return answer.kind === "type" && isPointerNamedAsItsType({ name, type: typeFromText(answer.text) });
  });
  const holder = { ...EMPTY_STRUCT };
  const searches = pointers.map((name) => ({
    slot: { parent: { ...slot, name }, container: holder, holder, name: slot.name },
    names: [slot.name],
  }));
  const found = await sweep(searches, sendProbes);
  return pointers.filter((name, index) => name !== slot.name && found[index].length > 0);
}
