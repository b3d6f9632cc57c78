const MAX_ALIKE = 3;
const MAX_KINDS = 1000;

/**
 * A note may quote its value, so varied calls could each bring a new one. Notes that start with the same words are
 * taken to be alike, and only the first few of those are passed on.
 */
export function limitSimilarNotes(show: (message: string) => void): (message: string) => void {
  const seen = new Map<string, Set<string>>();
  return (message) => {
    const kind = message.split(" ", 3).join(" ");
    const alike = seen.get(kind) ?? new Set();
    if (alike.size > MAX_ALIKE || alike.has(message)) return;
    if (seen.size === MAX_KINDS) seen.clear();
    seen.set(kind, alike.add(message));
    show(alike.size > MAX_ALIKE ? `more notes that start with "${kind}" are left out` : message);
  };
}
