import { jsonWatching } from "../json-watching.ts";

/** Go's client sends a list of exactly one value, which is the argument. */
export const WATCHING = jsonWatching((params) => {
  if (!Array.isArray(params)) return { value: params };
  return params.length > 1 ? { value: params, several: true } : { value: params[0] };
});
