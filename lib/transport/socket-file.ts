import { lstatSync, unlinkSync } from "node:fs";
import { resolve } from "node:path";
import { attempt } from "../base/error.ts";
import { leftovers } from "./leftovers.ts";

function identityOf(path: string): string | undefined {
  const file = attempt(() => lstatSync(path));
  return file?.isSocket() ? `${file.dev} ${file.ino} ${file.mtimeMs}` : undefined;
}

/** Removes the socket file at `path` when the returned function is called, or else at exit. */
export function ownSocketFile(path: string): () => void {
  const absolute = resolve(path);
  const identity = identityOf(absolute);
  const end = leftovers.own({
    end() {
      try {
        // Another server may have taken the name since.
        if (identity && identityOf(absolute) === identity) unlinkSync(absolute);
      } catch {
        // The next server to listen there removes it.
      }
      return [];
    },
  });
  return () => void end();
}
