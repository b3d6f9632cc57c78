import { didYouMean } from "../../lib/mod.ts";
import type { ArgumentSyntax } from "./arguments.ts";

/** Takes grpcurl's `Queue/Stats` where a slash can be no part of a method's own name. */
export function methodName(word: string, { hasGoMethods }: ArgumentSyntax): string {
  const [, service, method] =
    (hasGoMethods && word.includes("/") && /^\/?(.+)\/(\p{Lu}[\p{L}\p{N}_]*)$/u.exec(word)) || [];
  return method ? `${service}.${method}` : word;
}

/** `did you mean`, for a method that is misspelt or lacks its service. */
export function hintOnMethod(method: string, names: string[]): string | undefined {
  if (names.includes(method)) return undefined;
  const withService = names.find((name) => name.toLowerCase().endsWith(`.${method.toLowerCase()}`));
  return didYouMean(withService ?? method, names);
}
