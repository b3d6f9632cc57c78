import { findPipe } from "../../../script/pipe.ts";

/** These count even inside quotes. */
const CREDENTIAL = /--token\b|__AUTH|\/\/[^\s/:]*:[^\s/]*@/;
/** These count on a call's line too, since a flag that is refused there has still been typed. */
const SECRET_FLAG = /\s["']?(--(user|proxy|header|meta|[\w-]*pass[\w-]*)\b|-\w*[uH])/;
/** A line that names a server: `connect`, or a shell's command typed in the wrong place. */
const NAMES_SERVER = /^\W?(connect|rpc)\b/;
/** A user, a password with no scheme, a query or a fragment. */
const SECRET_ADDRESS = /\/\/[^\s/]*@|:[^\s:]*@|\?|\S#/;

/** In a pipe's command, `-u` is mostly sort's. With a value that has a colon, it is curl's. */
const SECRET_IN_COMMAND = /\s(--(user|proxy|header|[\w-]*pass[\w-]*)\b|-\w*[uH]\s*["']?[^\s:|]*:)/;

export function mayHoldSecret(line: string): boolean {
  if (CREDENTIAL.test(line)) return true;
  if (NAMES_SERVER.test(line)) return SECRET_FLAG.test(line) || SECRET_ADDRESS.test(line);
  const { before = line, command = "" } = findPipe(line) ?? {};
  return SECRET_IN_COMMAND.test(command) || SECRET_FLAG.test(before.replace(/"[^"]*"|'[^']*'/g, ""));
}
