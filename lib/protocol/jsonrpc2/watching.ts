import { jsonWatching } from "../json-watching.ts";

export const WATCHING = jsonWatching((params) => ({ value: params }));
