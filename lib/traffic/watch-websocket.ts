import { Receiver } from "ws-frames";
import { protocolError } from "../base/error.ts";
import type { CodecOptions } from "../protocol/protocol.ts";
import { bothSides } from "../protocol/watching.ts";
import { asBuffer } from "../value/data/bytes.ts";
import type { LayerWatcher } from "./layer-watcher.ts";

/** Hands `inner` the content of each message. `headers` are those of the server's answer to the upgrade. */
export function watchWebSocket(
  inner: LayerWatcher,
  headers: Map<string, string>,
  options: CodecOptions,
): LayerWatcher {
  if (!/^websocket$/i.test(headers.get("upgrade") ?? ""))
    throw protocolError("it was upgraded to something other than a WebSocket");
  const watcher = bothSides((from) => {
    const receiver = new Receiver({
      isServer: from === "client",
      maxPayload: options.maxMessageSize,
      skipUTF8Validation: true,
    });
    const messages: Uint8Array[] = [];
    receiver.on("message", (data: Uint8Array) => messages.push(data));
    // An error is read from `errored` instead, which is set at once.
    receiver.on("error", () => {});
    return (chunk) => {
      // The receiver unmasks in place, and the chunk may not have been forwarded yet.
      if (receiver.writable) receiver.write(asBuffer(new Uint8Array(chunk)));
      for (const message of messages.splice(0)) inner[from](message);
      if (receiver.errored)
        throw protocolError(`bad or compressed WebSocket data: ${receiver.errored.message}`);
    };
  });
  return { ...watcher, finish: inner.finish };
}
