import { existsSync, mkdtempSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

/** A file system may keep times to no better than two seconds. */
const AGE_SECONDS = 5;

/** A method's argument in a file for the editor. The file is kept until the call succeeds, so that no typing is lost. */
export class Draft {
  readonly method: string;
  text: string;
  /** It came from a line with a leading space, or from a private variable. */
  isPrivate = false;
  /** Undefined while it has no file. */
  path: string | undefined;
  #writtenAt = 0;

  constructor(method: string, text: string) {
    this.method = method;
    this.text = text;
  }

  /** The path of its file, in a folder that only the user can enter. A file that was kept stays as it is. */
  open(): string {
    if (this.path === undefined || !existsSync(this.path)) {
      // The name may be a server's, and it goes to a shell.
      const name = `${this.method.replace(/[^\w.]|^\./g, "_").slice(0, 80)}.jsonc`;
      this.path = join(mkdtempSync(join(tmpdir(), "rpc-edit-")), name);
      this.write();
    }
    const { path } = this;
    // It is dated back, so that saving it always shows.
    const earlier = Date.now() / 1000 - AGE_SECONDS;
    utimesSync(path, earlier, earlier);
    this.#writtenAt = statSync(path).mtimeMs;
    return path;
  }

  write(): void {
    if (this.path) writeFileSync(this.path, this.text, { mode: 0o600 });
  }

  /** What the editor saved; undefined if it saved nothing. */
  readIfSaved(): Buffer | undefined {
    const savedAt = this.path && statSync(this.path, { throwIfNoEntry: false })?.mtimeMs;
    return savedAt && savedAt !== this.#writtenAt ? readFileSync(this.path as string) : undefined;
  }

  removeFile(): void {
    if (this.path) rmSync(dirname(this.path), { recursive: true, force: true });
    this.path = undefined;
  }
}

/** What `edit` can go back to. */
export class Drafts {
  readonly byMethod = new Map<string, Draft>();
  /** The last call or edit, whichever came later. A call that was typed has its argument here. */
  latest: { method: string; typed?: { args: unknown; isPrivate: boolean } } | undefined;

  keep(draft: Draft): void {
    this.byMethod.set(draft.method, draft);
    this.latest = { method: draft.method };
  }
}
