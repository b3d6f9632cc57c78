import { Writable } from "node:stream";
import { STDOUT } from "./descriptor.ts";
import { Outlet } from "./outlet.ts";

/** Stdout as one half of a connection. Deno's `process.stdout` would block the process. */
export function stdoutAsConnection(): Writable {
  const outlet = new Outlet("stdout", STDOUT, { failed: (error) => stream.destroy(error) });
  const stream: Writable = new Writable({
    write(chunk, _, done) {
      outlet.write(chunk);
      outlet.flush();
      void outlet.emptied().then(() => done());
    },
    destroy(error, done) {
      outlet.giveUp();
      done(error);
    },
  });
  return stream;
}
