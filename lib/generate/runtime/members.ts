import { splitName } from "../../protocol/method-name.ts";
import type { MethodInfo } from "../../schema/method-info.ts";

/** Where the methods stand in what `bind` returns. Functions that belong to no service stand beside the services. */
export interface Members {
  services: Map<string, Map<string, MethodInfo>>;
  functions: Map<string, MethodInfo>;
}

/** JavaScript calls these by itself, as `await` does `then`, and that must never run a remote method. */
const CALLED_UNASKED = new Set([
  "then",
  "toJSON",
  "toString",
  "toLocaleString",
  "valueOf",
  "constructor",
  "hasOwnProperty",
  "isPrototypeOf",
  "propertyIsEnumerable",
  "__proto__",
  "__defineGetter__",
  "__defineSetter__",
  "__lookupGetter__",
  "__lookupSetter__",
]);

/** Keys each item by its name, with `_` added to a name that is unsafe or is among `reserved`. */
function byMemberName<T>(items: Map<string, T>, reserved: { has(name: string): boolean } = new Set()) {
  const members = new Map<string, T>();
  const isUsable = (name: string) => !CALLED_UNASKED.has(name) && !reserved.has(name) && !members.has(name);
  for (const [wanted, item] of items) {
    let name = wanted;
    while (!isUsable(name) || (name !== wanted && items.has(name))) name += "_";
    members.set(name, item);
  }
  return members;
}

export function membersOf(methods: MethodInfo[]): Members {
  const byService = new Map<string, Map<string, MethodInfo>>();
  const loose = new Map<string, MethodInfo>();
  for (const info of methods) {
    const { path, method } = splitName(info.name);
    if (path === "") loose.set(info.name, info);
    else byService.set(path, (byService.get(path) ?? new Map()).set(method, info));
  }
  const services = byMemberName(new Map([...byService].map(([path, own]) => [path, byMemberName(own)])));
  return { services, functions: byMemberName(loose, services) };
}
