import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { attempt } from "../base/error.ts";
import { explainFailure } from "../transport/explain.ts";
import { leftovers } from "../transport/leftovers.ts";
import { fitsSocketPath } from "../transport/socket-path.ts";

const PREFIX = "rpc-plugin-";

export interface SocketFolder {
  path: string;
  remove(): Promise<void>;
}

/**
 * A folder that only this user can enter, under the first of `wanted`, the temporary folder and /tmp that leaves
 * room for `socketName`. It is removed at exit, if not before.
 */
export function createSocketFolder(socketName: string, wanted?: string): SocketFolder {
  const hasRoom = (folder: string) => fitsSocketPath(join(folder, `${PREFIX}XXXXXX`, socketName));
  const parent = [wanted || tmpdir(), tmpdir()].find(hasRoom) ?? "/tmp";
  let path: string | undefined;
  // The cleanup is registered before the folder exists, so that a signal cannot leave it behind.
  const remove = leftovers.own({
    end() {
      // The processes that are also being ended matter more than a temporary folder.
      attempt(() => path && rmSync(path, { recursive: true, force: true }));
      return [];
    },
  });
  try {
    path = mkdtempSync(join(parent, PREFIX));
  } catch (error) {
    void remove();
    throw explainFailure(`cannot make a folder for the plugin's socket in ${parent}`, error);
  }
  return { path, remove: () => remove() };
}
