import { CommanderError } from "commander";
import { CommandLine, defineProfileFlag } from "../../../app/command-line.ts";
import { wordAsText } from "../../../input/arguments.ts";
import { pickFlags } from "../../../input/flags.ts";
import { usageError } from "../../../output/exit-code.ts";
import {
  type ConnectionFlags,
  defineConnectionFlags,
  defineTypeFlags,
} from "../../../target/connection-flags.ts";
import { withProfile } from "../../../target/profile/apply.ts";
import { settingsFor } from "../../../target/settings.ts";
import { type RpcTarget, takeAddress } from "../../../target/target.ts";
import type { ReplSession } from "./session.ts";

function connectCommand(): CommandLine {
  const command = new CommandLine("connect").usage("[ADDRESS|demo] [FLAG...]").allowExcessArguments();
  defineConnectionFlags(command);
  defineTypeFlags(command);
  defineProfileFlag(command);
  return command;
}

function parseWords(words: string[]): CommandLine {
  const command = connectCommand();
  try {
    command.parse(words, { from: "user" });
  } catch (error) {
    throw error instanceof CommanderError ? usageError(error.message.replace(/^error: /, "")) : error;
  }
  return command;
}

/** A profile says all that its server needs, so nothing carries over. */
function targetOfProfile(command: CommandLine): RpcTarget {
  const [target] = takeAddress(command.args, withProfile(command, command.args).flags);
  if (target.address === undefined)
    throw usageError(`the profile ${target.flags.profile} has no address`, "write connect ADDRESS -p NAME");
  return { ...target, flags: { ...target.flags, timeout: settingsFor(target).timeout } };
}

/** Tokens, users, headers and certificates were meant for the old server. */
function flagsForAnyServer(old: RpcTarget): ConnectionFlags {
  const settings = old.flags.fromProfile ? settingsFor(old) : old.flags;
  return {
    ...pickFlags(settings, ["connectTimeout", "maxMessageSize", "maxDepth", "proxy", "verbose"]),
    ...pickFlags(settings, ["go", "schema", "reflect", "probe", "allowUnknownFields"]),
  };
}

function targetOf(command: CommandLine, old: RpcTarget): RpcTarget {
  const flags = command.opts<ConnectionFlags>();
  if (flags.profile !== undefined) return targetOfProfile(command);
  const address = command.args[0] ?? flags.addr ?? old.address;
  const kept = address === old.address ? old.flags : flagsForAnyServer(old);
  return {
    address: address === "demo" ? undefined : address,
    flags: { ...kept, timeout: undefined, ...flags },
  };
}

export async function connect(session: ReplSession, words: string[]): Promise<void> {
  if (words.includes("--help"))
    return session.view.show({ kind: "text", text: connectCommand().helpInformation().trimEnd() });
  // Until this works, later lines must not run on the old server.
  session.lastConnectFailed = true;
  const command = parseWords(words.map((word) => wordAsText(word, session.syntax)));
  const target = targetOf(command, session.target);
  const client = await session.clientFor(target);
  const giveUp = () => void client.close();
  session.signal?.addEventListener("abort", giveUp);
  // The old connection is closed first: a server may take only one client.
  const [previous, jobs] = [session.client, [...session.jobs]];
  session.switchTo(target, client);
  const closing = Promise.all(jobs.map((job) => job.done)).then(() => previous.close());
  if (jobs.length === 0) await closing;
  try {
    await client.connect();
  } finally {
    if (session.signal?.aborted) session.switchTo(target, await session.clientFor(target));
    session.signal?.removeEventListener("abort", giveUp);
  }
  await session.view.show({ kind: "note", text: `connected to ${session.status.address}` });
  if (session.view.changed) void session.preloadMethods();
}
