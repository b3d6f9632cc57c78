import { GOB_WATCHING } from "../netrpc/watching.ts";
import type { Observer, Watching } from "../watching.ts";
import { CANCEL_METHOD } from "./cancel.ts";

/** A cancellation is no call. Its argument is a number on one connection, so replaying it would cancel another call. */
function withoutCancellations(observer: Observer): Observer {
  return {
    request: (from, request) =>
      request.method === CANCEL_METHOD ? observer.controlMessage() : observer.request(from, request),
    reply: (from, reply) => observer.reply(from, reply),
    controlMessage: () => observer.controlMessage(),
    abandoned: (caller, id) => observer.abandoned(caller, id),
  };
}

export const WATCHING: Watching = {
  stream: (observer, options) => GOB_WATCHING.stream(withoutCancellations(observer), options),
};
