import { readRegistryScheme } from "../../transport/registry-scheme.ts";
import type { Outline } from "../outline.ts";

const BYTE_CODECS = ["raw", "protobuf", "thrift"];

/** rpcx's own clients write `tcp@host:port`, and a registry of servers has a scheme of its own. */
function respell(text: string): string | undefined {
  const network = text.includes("@") ? /^(tcp|unix|http|wss?)@/.exec(text)?.[1] : undefined;
  return network ? `rpcx+${network}://${text.slice(network.length + 1)}` : readRegistryScheme(text)?.url;
}

export const RPCX_OUTLINE: Outline = {
  name: "rpcx",
  addresses: { web: "http", respell },
  arguments: { codecs: ["msgpack", "json", ...BYTE_CODECS], byteCodecs: BYTE_CODECS },
  calls: { features: ["oneway", "metadata", "token", "gzip", "heartbeat", "push"] },
};
