import { asSeenError, bothSides, type Observer, type Side, type Watching } from "../watching.ts";
import { errorFrom, type Message, MessageReader, REQUEST, RESPONSE } from "./messages.ts";

function observe(message: Message, from: Side, observer: Observer): void {
  if (message.kind !== RESPONSE) {
    const id = message.kind === REQUEST ? message.id : undefined;
    observer.request(from, { id, method: message.method, value: message.params });
    return;
  }
  const error = message.error === null ? undefined : asSeenError(errorFrom(message.error));
  observer.reply(from, { id: message.id, value: message.result, error });
}

export const WATCHING: Watching = {
  stream: (observer, options) =>
    bothSides((from) => {
      const reader = new MessageReader(options, (message) => observe(message, from, observer));
      return (chunk) => reader.receive(chunk);
    }),
};
