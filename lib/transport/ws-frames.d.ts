// The `ws` package under another name: Bun replaces `ws` itself with a built-in that lacks these parts.
declare module "ws-frames" {
  import type { Writable } from "node:stream";

  export class Receiver extends Writable {
    constructor(options: { isServer: boolean; maxPayload: number; skipUTF8Validation: boolean });
  }

  export const Sender: {
    frame(
      data: Uint8Array,
      options: { fin: boolean; opcode: number; mask: boolean; readOnly: boolean },
    ): Uint8Array[];
  };
}
