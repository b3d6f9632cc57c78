import { readRegistryScheme } from "../../transport/registry-scheme.ts";
import { splitName } from "../method-name.ts";
import type { Outline } from "../outline.ts";
import type { ReasonFor } from "../reason.ts";

const BYTE_CODECS = ["raw", "protobuf", "thrift"];

/** rpcx's own clients write `tcp@host:port`, and a registry of servers has a scheme of its own. */
function respell(text: string): string | undefined {
  const network = text.includes("@") ? /^(tcp|unix|http|wss?)@/.exec(text)?.[1] : undefined;
  return network ? `rpcx+${network}://${text.slice(network.length + 1)}` : readRegistryScheme(text)?.url;
}

const reasonFor: ReasonFor = ({ method: name, message }) => {
  const { path, method } = splitName(name);
  const [words] = message.split(": ").slice(1);
  if (words?.trimEnd() === `can't find service ${path}`.trimEnd()) return "no-service";
  return words === `can't find method ${method}` ? "no-method" : undefined;
};

export const RPCX_OUTLINE: Outline = {
  name: "rpcx",
  addresses: { web: "http", respell },
  arguments: { codecs: ["msgpack", "json", ...BYTE_CODECS], byteCodecs: BYTE_CODECS },
  calls: {
    features: ["oneway", "metadata", "token", "gzip", "heartbeat", "push"],
    needsService: true,
    callsBack: false,
  },
  reasonFor,
};
