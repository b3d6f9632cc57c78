/** qtalk and duplex make no difference between dots and slashes. */
export function canonical(name: string): string {
  return name.includes("/") ? name.replaceAll("/", ".").replace(/^\./, "") : name;
}
