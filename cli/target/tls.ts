import { attempt } from "../../lib/base/error.ts";
import { decodeText } from "../../lib/codec/text.ts";
import { readFileBytes } from "../input/files.ts";
import { fileSystem } from "../system/builtins.ts";

let authorities: string | undefined;

/** The text of `SSL_CERT_FILE` and the files in `SSL_CERT_DIR`, which the runtimes do not all read by themselves. */
export function authoritiesFromEnvironment(): string | undefined {
  const { SSL_CERT_FILE, SSL_CERT_DIR } = process.env;
  if (!SSL_CERT_FILE && !SSL_CERT_DIR) return undefined;
  if (authorities !== undefined) return authorities;
  const { readdirSync, readFileSync } = fileSystem();
  const folders = SSL_CERT_DIR?.split(process.platform === "win32" ? ";" : ":") ?? [];
  // As in Go, what cannot be read adds no authority and is no error.
  const filesIn = (folder: string) => attempt(() => readdirSync(folder).map((name) => `${folder}/${name}`));
  const inFolders = folders.flatMap((folder) => filesIn(folder) ?? []);
  const files = SSL_CERT_FILE ? [SSL_CERT_FILE, ...inFolders] : inFolders;
  authorities = files.flatMap((path) => attempt(() => readFileSync(path, "utf8")) ?? []).join("\n");
  return authorities;
}

export function readPem(path: string | undefined): string | undefined {
  return path === undefined ? undefined : decodeText(readFileBytes(path), path);
}

/** TLS options from the files that a set of `--cacert`, `--cert` and `--key` flags name. */
export function readTlsFiles({ cacert, cert, key }: { cacert?: string; cert?: string; key?: string }) {
  return { ca: readPem(cacert), cert: readPem(cert), key: readPem(key) };
}
