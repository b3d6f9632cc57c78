/** qtalk and duplex make no difference between dots and slashes. */
export function canonical(name: string): string {
  return name.includes("/") ? name.replaceAll("/", ".").replace(/^\./, "") : name;
}

/** The service's path may itself hold dots. */
export function splitName(name: string): { path: string; method: string } {
  const dot = name.lastIndexOf(".");
  return { path: name.slice(0, Math.max(dot, 0)), method: name.slice(dot + 1) };
}

export function joinName({ path, method }: { path: string; method: string }): string {
  return path ? `${path}.${method}` : method;
}
