import { fileSystem } from "../system/builtins.ts";

const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

let authorities: string | undefined;

/** As in Go, what cannot be read adds no authority and is no error. */
function orNothing(read: () => string[]): string[] {
  try {
    return read();
  } catch {
    return [];
  }
}

/** The certificates in `SSL_CERT_FILE` and `SSL_CERT_DIR`, which the runtimes do not all read by themselves. */
export function authoritiesFromEnvironment(): string | undefined {
  const { SSL_CERT_FILE, SSL_CERT_DIR } = process.env;
  if (!SSL_CERT_FILE && !SSL_CERT_DIR) return undefined;
  if (authorities !== undefined) return authorities;
  const inFolders = (SSL_CERT_DIR?.split(process.platform === "win32" ? ";" : ":") ?? []).flatMap((folder) =>
    orNothing(() =>
      fileSystem()
        .readdirSync(folder)
        .map((name) => `${folder}/${name}`),
    ),
  );
  const files = SSL_CERT_FILE ? [SSL_CERT_FILE, ...inFolders] : inFolders;
  const certificates = files.flatMap((path) =>
    orNothing(() => fileSystem().readFileSync(path, "utf8").match(CERTIFICATE) ?? []),
  );
  authorities = [...new Set(certificates)].join("\n");
  return authorities;
}
