const NANOSECONDS: Record<string, bigint> = {
  ns: 1n,
  us: 1000n,
  µs: 1000n,
  μs: 1000n,
  ms: 1_000_000n,
  s: 1_000_000_000n,
  m: 60_000_000_000n,
  h: 3_600_000_000_000n,
};

/** Reads Go's duration syntax, such as `1h30m` or `1.5s`, as whole nanoseconds; undefined for anything else. */
export function parseDuration(text: string): bigint | undefined {
  if (text === "0") return 0n;
  const term = /(?=\.?\d)(\d*)(?:\.(\d*))?(ns|[uµμm]s|s|m|h)/y;
  term.lastIndex = /^[+-]/.test(text) ? 1 : 0;
  let total = 0n;
  do {
    const match = term.exec(text);
    if (!match) return undefined;
    const [, whole, fraction = "", unit] = match;
    const scaled = BigInt(whole + fraction) * NANOSECONDS[unit];
    const scale = 10n ** BigInt(fraction.length);
    if (scaled % scale !== 0n) return undefined;
    total += scaled / scale;
  } while (term.lastIndex < text.length);
  return text.startsWith("-") ? -total : total;
}
