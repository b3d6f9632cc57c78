import type { Buffer } from "node:buffer";
import { messageOf, protocolError } from "../base/error.ts";
import { RAISE_MESSAGE_SIZE } from "../base/limits.ts";
import type { HttpHead } from "./http-message.ts";

const DECODERS = new Map<string, "unzipSync" | "brotliDecompressSync">([
  ["gzip", "unzipSync"],
  ["x-gzip", "unzipSync"],
  ["deflate", "unzipSync"],
  ["br", "brotliDecompressSync"],
]);

/** A response's body as it was before it was compressed, of at most `maxSize` bytes. */
export async function decodeBody({ headers }: HttpHead, body: Buffer, maxSize: number): Promise<Buffer> {
  const encoding = headers.get("content-encoding")?.toLowerCase();
  if (!encoding || encoding === "identity" || body.length === 0) return body;
  const decoder = DECODERS.get(encoding);
  if (!decoder)
    throw protocolError(`the response has the unsupported encoding ${JSON.stringify(encoding.slice(0, 40))}`);
  const zlib = await import("node:zlib");
  try {
    return zlib[decoder](body, { maxOutputLength: maxSize });
  } catch (error) {
    if ((error as { code?: string }).code !== "ERR_BUFFER_TOO_LARGE")
      throw protocolError(`the response's ${encoding} data is damaged: ${messageOf(error)}`);
    throw protocolError(`the inflated response is over the limit of ${maxSize} bytes`, RAISE_MESSAGE_SIZE);
  }
}
