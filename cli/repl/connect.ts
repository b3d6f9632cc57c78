import { CommanderError } from "commander";
import { CommandLine } from "../command-line.ts";
import { usageError } from "../exit-code.ts";
import { textOf } from "../input/arguments.ts";
import { type ConnectionFlags, defineConnectionFlags, defineTypeFlags } from "../input/flags.ts";
import type { SessionState } from "./session-state.ts";

function connectCommand(): CommandLine {
  const command = new CommandLine("connect").usage("[ADDRESS|demo] [FLAG...]").allowExcessArguments();
  defineConnectionFlags(command);
  defineTypeFlags(command);
  return command;
}

function parseConnectFlags(words: string[]): { address: string | undefined; flags: ConnectionFlags } {
  const command = connectCommand();
  try {
    command.parse(words, { from: "user" });
  } catch (error) {
    throw error instanceof CommanderError ? usageError(error.message.replace(/^error: /, "")) : error;
  }

  return {
    address: command.args[0] ?? command.opts().addr,
    flags: command.opts(),
  };
}

export async function connect(session: SessionState, words: string[]): Promise<void> {
  if (words.includes("--help"))
    return session.view.show({ kind: "text", text: connectCommand().helpInformation().trimEnd() });
  // Until this works, later lines must not run on the old server.
  session.isAdrift = true;
  const { address = session.target.address, flags } = parseConnectFlags(
    words.map((word) => textOf(word, session.syntax)),
  );
  const { connectTimeout, maxMessageSize, probe, allowUnknownFields, verbose, go, schema, reflect, proxy } =
    session.target.flags;
  // Tokens, users, headers and certificates were meant for the old server.
  const kept =
    address === session.target.address
      ? session.target.flags
      : { connectTimeout, maxMessageSize, probe, allowUnknownFields, verbose, go, schema, reflect, proxy };
  const target = {
    address: address === "demo" ? undefined : address,
    flags: { ...kept, timeout: undefined, ...flags },
  };
  const client = await session.clientFor(target);
  const giveUp = () => void client.close();
  session.signal?.addEventListener("abort", giveUp);
  // The old connection is closed first: a server may take only one client.
  const [previous, jobs] = [session.client, [...session.jobs]];
  session.adopt(target, client);
  const closing = Promise.all(jobs.map((job) => job.done)).then(() => previous.close());
  if (jobs.length === 0) await closing;
  try {
    await client.connect();
  } finally {
    if (session.signal?.aborted) session.adopt(target, await session.clientFor(target));
    session.signal?.removeEventListener("abort", giveUp);
  }
  await session.view.show({ kind: "note", text: `connected to ${session.status.address}` });
  if (session.view.changed) void session.survey();
}
