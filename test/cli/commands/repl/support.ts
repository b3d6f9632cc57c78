import { ReplSession } from "../../../../cli/commands/repl/session/session.ts";
import { formatEntry } from "../../../../cli/commands/repl/terminal/format-entry.ts";

const plain = (_, text) => text;

/** A session with no terminal. `say` runs a line, and resolves to what a wide screen would show of it. */
export async function open(address, options = {}, { flags = {}, ...view } = {}) {
  const shown = [];
  const show = (entry) => void shown.push(entry);
  const session = await ReplSession.create({ address, flags }, { show, ...view }, options);
  const say = async (line) => {
    shown.length = 0;
    await session.execute(line);
    return shown
      .map((entry) => formatEntry({ ...entry, milliseconds: undefined }, 400, plain))
      .join("")
      .trimEnd();
  };
  return { session, say, [Symbol.asyncDispose]: () => session.close() };
}

/** Sets variables of this process's environment until it is disposed of. */
export function withEnv(values) {
  const before = Object.keys(values).map((name) => [name, process.env[name]]);
  Object.assign(process.env, values);
  return {
    [Symbol.dispose]() {
      for (const [name, value] of before) {
        if (value === undefined) delete process.env[name];
        else process.env[name] = value;
      }
    },
  };
}
