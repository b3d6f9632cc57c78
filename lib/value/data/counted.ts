/** A number with its noun, such as `1 call` or `2 calls`. */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** The first `limit` of `total` items, as in `1, 2 and 3 more`. */
export function listFirst(items: unknown[], limit: number, total = items.length): string {
  return items.slice(0, limit).join(", ") + (total > limit ? ` and ${total - limit} more` : "");
}
