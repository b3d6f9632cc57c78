import { type GoType, UINT } from "../../value/type/types.ts";

/** The method that birpc gives both ends. It cancels the context of the sender's call with that number. */
export const CANCEL_METHOD = "_goRPC_.Cancel";
export const CANCEL_ARGS: GoType = {
  kind: "struct",
  name: "CancelArgs",
  fields: [{ name: "Seq", type: UINT }],
};
