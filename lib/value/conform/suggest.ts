/** A name with case and separators removed, so that `user_id` and `UserID` meet. */
export function fold(name: string): string {
  return name.replace(/[_\- ]/g, "").toLowerCase();
}

function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(
        rows[i - 1][j] + 1,
        row[j - 1] + 1,
        rows[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]),
      );
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      if (swapped) row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

const slipsAllowed = (wanted: string) => Math.min(3, Math.floor(wanted.length / 3));

/** Whether `name` is near enough to be suggested for `wanted`. */
export function isClose(wanted: string, name: string): boolean {
  const allowed = slipsAllowed(wanted);
  const folded = fold(wanted);
  return Math.abs(name.length - folded.length) <= allowed && editDistance(folded, fold(name)) <= allowed;
}

/** `did you mean X?` for the name closest to `wanted`, if any is close. */
export function didYouMean(wanted: string, names: Iterable<string>): string | undefined {
  let best: string | undefined;
  let limit = slipsAllowed(wanted) + 1;
  for (const name of names) {
    if (Math.abs(name.length - wanted.length) > 8) continue;
    const distance = editDistance(fold(wanted), fold(name));
    if (distance < limit) [best, limit] = [name, distance];
  }
  return best === undefined ? undefined : `did you mean ${best}?`;
}
