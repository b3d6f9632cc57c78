import { jsonWatching } from "../json-watching.ts";
import type { Watching } from "../watching.ts";
import { messageReader } from "./frames.ts";

export const WATCHING: Watching = {
  stream: jsonWatching((params) => ({ value: params }), messageReader).stream,
};
