import { Buffer } from "node:buffer";
import type { RpcError } from "../base/error.ts";
import type { Protocol } from "../protocol/protocol.ts";
import type { Address } from "../transport/address.ts";
import type { HttpHead } from "../transport/http-message.ts";
import { answerIn } from "../transport/http-refusal.ts";
import type { Link } from "../transport/link.ts";

const TLS_ALERT = "\x15";
/** The first bytes and the names of protocols that we do not speak. More questions could only harm such a server. */
const UNSUPPORTED = [["SSH-", "SSH"]];

/** What the questions of `detect` have shown about a port, short of its protocol. */
export class Observations {
  /** The name of the server's protocol, if we do not speak it. It is then asked nothing more. */
  unsupported: string | undefined;
  /** The address to use, if the server's first bytes are those of a protocol of ours. It too is asked nothing more. */
  identified: Address | undefined;
  /** The server's demand for credentials. */
  authError: RpcError | undefined;
  #answeredWithoutTls = false;
  #rootStatus: string | undefined;
  /** It has answered a yamux ping. */
  sawYamux = false;
  readonly #protocols: Protocol[];

  constructor(protocols: Protocol[]) {
    this.#protocols = protocols;
  }

  /** A TLS handshake is random bytes to a plain server, and has ended some. */
  get maySpeakTls(): boolean {
    if (this.sawYamux) return false;
    // An HTTPS server answers a plain request with a plain 400.
    return this.#rootStatus === undefined ? !this.#answeredWithoutTls : this.#rootStatus === "400";
  }

  /** Notes how the server's first bytes on a link begin. */
  watch(link: Link, address: Address): void {
    link.onReceive = (chunk) => {
      link.onReceive = undefined;
      const start = Buffer.from(chunk.subarray(0, 8)).toString("latin1");
      this.#answeredWithoutTls ||= !start.startsWith(TLS_ALERT);
      this.unsupported ??= UNSUPPORTED.find(([prefix]) => start.startsWith(prefix))?.[1];
      const protocol = this.#protocols.find(({ detection }) =>
        detection?.openings?.some((opening) => start.startsWith(opening)),
      );
      if (protocol) this.identified ??= { ...address, protocol: protocol.name };
    };
  }

  noteRootPage({ line: [, status] }: HttpHead): void {
    this.#rootStatus = status;
  }

  /** A 401 says more than a 403, which a server may give for any path that it does not serve. */
  noteFailure(error: unknown): void {
    const status = answerIn(error)?.line[1];
    const isFirst401 = status === "401" && answerIn(this.authError)?.line[1] !== "401";
    if (isFirst401 || (status === "403" && !this.authError)) this.authError = error as RpcError;
  }
}
