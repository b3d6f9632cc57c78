import { BIRPC_NAME } from "../netrpc/gob-two-way.ts";
import { GOB_OUTLINE } from "../netrpc/outlines.ts";
import type { Outline } from "../outline.ts";

export const BIRPC_OUTLINE: Outline = {
  ...GOB_OUTLINE,
  name: BIRPC_NAME,
  calls: { needsService: true, callsBack: true },
};
