import { Writable } from "node:stream";
import { STDOUT } from "../../output/descriptor.ts";
import { WriteQueue } from "../../output/write-queue.ts";

/** Stdout as one half of a connection. Deno's `process.stdout` would block the process. */
export function stdoutAsConnection(): Writable {
  const queue = new WriteQueue("stdout", STDOUT, { failed: (error) => stream.destroy(error) });
  const stream: Writable = new Writable({
    write(chunk, _, done) {
      queue.write(chunk);
      queue.flush();
      void queue.emptied().then(() => done());
    },
    destroy(error, done) {
      queue.giveUp();
      done(error);
    },
  });
  return stream;
}
