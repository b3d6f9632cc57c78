/** A Map or a WeakMap. */
type Cache<Key, Value> = Pick<Map<Key, Value>, "has" | "get"> & { set(key: Key, value: Value): unknown };

/** The value under `key`, which `create` makes the first time that it is asked for. */
export function cached<Key, Value>(cache: Cache<Key, Value>, key: Key, create: () => NoInfer<Value>): Value {
  if (!cache.has(key)) cache.set(key, create());
  return cache.get(key) as Value;
}

export function append<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  cached(lists, key, () => []).push(item);
}
