/** `word` as it has to be typed in a shell, for a hint that can be pasted. */
export function shellWord(word: string): string {
  return /^[\w@+:./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
