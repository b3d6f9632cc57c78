// Hints for a call that has failed, from what else the command line or the server can tell.
import { existsSync } from "node:fs";
import { amend } from "../../lib/base/error.ts";
import { type Client, RpcError } from "../../lib/mod.ts";
import { hintOnMethod } from "../input/method.ts";
import { ADDRESS_FIRST, looksLikeAddress } from "../input/stray-words.ts";
import { addressParts, type RpcTarget } from "./target.ts";

const LISTING_TIMEOUT_MS = 1500;

/** Asking must not start a program again, or dispense another object. */
export function mayAskForList({ address }: RpcTarget): boolean {
  const parts = addressParts(address);
  return !parts?.plugin && parts?.network !== "stdio";
}

async function hintFromListing(client: Client, target: RpcTarget): Promise<string | undefined> {
  const { method } = target;
  if (!method || !mayAskForList(target)) return undefined;
  const listed = await client.list({ timeout: LISTING_TIMEOUT_MS }).catch(() => undefined);
  return hintOnMethod(method, listed?.map(({ name }) => name) ?? []);
}

function hintOnWords(error: RpcError, { argumentWords = [], address }: RpcTarget): string | undefined {
  const [word] = argumentWords;
  const isFile = argumentWords.length === 1 && /\.(json|ya?ml)$/i.test(word) && existsSync(word);
  if (isFile && !error.reason) return `${word} was taken as text; for the JSON in a file, write @${word}`;
  const isMisplaced = address === undefined || (address === process.env.RPC_ADDR && error.code === "input");
  return isMisplaced && argumentWords.some(looksLikeAddress) ? ADDRESS_FIRST : undefined;
}

/** The error, with a better hint if there is one. None of the server's own methods is run to find it. */
export async function withCallHint(error: unknown, target: RpcTarget, client: Client): Promise<unknown> {
  if (!(error instanceof RpcError) || (error.code !== "remote" && error.code !== "input")) return error;
  const needsListing = !error.hint && error.reason;
  const hint =
    hintOnWords(error, target) ?? (needsListing ? await hintFromListing(client, target) : undefined);
  return hint ? amend(error, { hint }) : error;
}
