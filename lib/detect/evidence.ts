import { Buffer } from "node:buffer";
import type { RpcError } from "../base/error.ts";
import type { Protocol } from "../protocol/protocol.ts";
import type { Address } from "../transport/address.ts";
import type { HttpHead } from "../transport/http-message.ts";
import { answerIn } from "../transport/http-refusal.ts";
import type { Link } from "../transport/link.ts";

const TLS_ALERT = "\x15";
/** Servers that give themselves away at once, and that more questions could only harm. */
const STRANGERS = [["SSH-", "SSH"]];

/** What the questions of `detect` have shown about a port, short of its protocol. */
export class Evidence {
  /** The protocol of a server that must be asked nothing more. */
  stranger: string | undefined;
  /** One of our protocols that the server has given away. It too is asked nothing more. */
  shown: Address | undefined;
  /** The server's demand for credentials. */
  refusal: RpcError | undefined;
  #answeredInPlain = false;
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
    return this.#rootStatus === undefined ? !this.#answeredInPlain : this.#rootStatus === "400";
  }

  /** Notes how the server's first bytes on a link begin. */
  watch(link: Link, address: Address): void {
    link.onReceive = (chunk) => {
      link.onReceive = undefined;
      const start = Buffer.from(chunk.subarray(0, 8)).toString("latin1");
      this.#answeredInPlain ||= !start.startsWith(TLS_ALERT);
      this.stranger ??= STRANGERS.find(([greeting]) => start.startsWith(greeting))?.[1];
      const protocol = this.#protocols.find(({ detection }) =>
        detection?.openings?.some((opening) => start.startsWith(opening)),
      );
      if (protocol) this.shown ??= { ...address, protocol: protocol.name };
    };
  }

  sawPage({ line: [, status] }: HttpHead): void {
    this.#rootStatus = status;
  }

  /** A 401 says more than a 403, which a server may give for any path that it does not serve. */
  sawFailure(error: unknown): void {
    const status = answerIn(error)?.line[1];
    const isFirst401 = status === "401" && answerIn(this.refusal)?.line[1] !== "401";
    if (isFirst401 || (status === "403" && !this.refusal)) this.refusal = error as RpcError;
  }
}
