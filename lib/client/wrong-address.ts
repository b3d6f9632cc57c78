import { webTransportOf } from "../protocol/table/protocols.ts";
import { detectHint, spell, withTls } from "../transport/address-hints.ts";
import type { Link } from "../transport/link.ts";

/** What to try when the server on `link` answered in HTTP, in TLS, or with nothing that we know. */
export function hintForAnswer({ dialled }: Link, answer: "http" | "tls" | "unknown"): string | undefined {
  if (dialled === undefined || dialled.network === "stdio") return undefined;
  const isRaw = dialled.http === "none" || dialled.http === "auto";
  const web = webTransportOf(dialled.protocol);
  if (answer === "http" && isRaw && web) return `use ${spell({ ...dialled, http: web })}`;
  if (answer === "tls" && !dialled.tls) return `use ${withTls(dialled)}`;
  return detectHint(dialled);
}
