/** The system that the source is read for. */
export interface Platform {
  os: string;
  arch: string;
  /** The other tags that are set, such as `cgo`. */
  tags: string[];
}

const UNIX = "aix android darwin dragonfly freebsd hurd illumos ios linux netbsd openbsd solaris".split(" ");
const SYSTEMS = [...UNIX, "js", "nacl", "plan9", "wasip1", "windows", "zos"];
const ARCHITECTURE = /^(386|amd64|arm|arm64|loong64|mips(64)?(le)?|ppc64(le)?|riscv64|s390x|sparc64|wasm)$/;

/** Whether a name such as `file_linux_amd64.go` allows the platform. */
function nameAllows(fileName: string, { os, arch }: Platform): boolean {
  const suffixes = fileName.replace(/\.go$/, "").split("_").slice(1);
  if (ARCHITECTURE.test(suffixes.at(-1) ?? "") && suffixes.pop() !== arch) return false;
  return !SYSTEMS.includes(suffixes.at(-1) ?? "") || suffixes.at(-1) === os;
}

function isSet(tag: string, { os, arch, tags }: Platform): boolean {
  return (
    [os, arch, "gc", ...tags].includes(tag) || /^go1\.\d+$/.test(tag) || (tag === "unix" && UNIX.includes(os))
  );
}

function holds(expression: string, platform: Platform): boolean {
  const tokens = expression.match(/&&|\|\||[!()]|[\w.]+/g) ?? [];
  const take = (token: string) => tokens[0] === token && tokens.shift() !== undefined;
  const operand = (): boolean => {
    if (take("!")) return !operand();
    if (!take("(")) return isSet(tokens.shift() ?? "", platform);
    const inner = anyOf();
    take(")");
    return inner;
  };
  const allOf = (): boolean => {
    const operands = [operand()];
    while (take("&&")) operands.push(operand());
    return operands.every(Boolean);
  };
  const anyOf = (): boolean => {
    const terms = [allOf()];
    while (take("||")) terms.push(allOf());
    return terms.some(Boolean);
  };
  return anyOf();
}

/** What comes before the package clause, and the package's name. */
export function readHeader(text: string): { constraint: string | undefined; packageName: string } {
  const comment = /\s*(?:\/\/[^\n]*|\/\*[\s\S]*?\*\/)/y;
  let end = 0;
  while (comment.test(text)) end = comment.lastIndex;
  return {
    constraint: /^\/\/go:build (.*)$/m.exec(text.slice(0, end))?.[1].trim(),
    packageName: /^\s*package\s+([\p{L}\p{N}_]+)/u.exec(text.slice(end, end + 500))?.[1] ?? "",
  };
}

export function isBuilt(fileName: string, constraint: string | undefined, platform: Platform): boolean {
  return nameAllows(fileName, platform) && (constraint === undefined || holds(constraint, platform));
}
