import { isRecord } from "../../value/data/shapes.ts";
import { DESCRIBE_METHOD, type ListedMethod, type Listing, type ListingCall } from "../protocol.ts";
import { METHOD_NOT_FOUND } from "./outline.ts";

/** `creachadair/jrpc2` keeps the names under `rpc.` from its handlers. */
const SERVER_INFO: ListingCall = {
  method: "rpc.serverInfo",
  isBuiltIn: ({ remoteCode, message, data }) =>
    remoteCode === METHOD_NOT_FOUND && message === "method not found" && data === DESCRIBE_METHOD,
  read(reply) {
    // It gives "*" for handlers that cannot be named.
    const names = isRecord(reply) && Array.isArray(reply.methods) ? reply.methods : ["*"];
    if (names.some((name) => typeof name !== "string" || name === "*")) return undefined;
    return names.map((name) => ({ name }));
  },
};

function fromOpenRpc(method: unknown): ListedMethod[] {
  if (!isRecord(method) || typeof method.name !== "string") return [];
  const params = Array.isArray(method.params) ? method.params : [];
  const names = params.map((param) => (isRecord(param) && typeof param.name === "string" ? param.name : "?"));
  const lines = [method.summary, method.description, names.length > 0 && `Parameters: ${names.join(", ")}.`];
  const doc = lines.filter((line) => typeof line === "string" && line !== "").join("\n");
  return [{ name: method.name, doc: doc || undefined }];
}

/** OpenRPC. No Go library answers it unasked, so it is always a handler of the server's own. */
const DISCOVER: ListingCall = {
  method: "rpc.discover",
  isBuiltIn: () => false,
  read: (reply) =>
    isRecord(reply) && Array.isArray(reply.methods) ? reply.methods.flatMap(fromOpenRpc) : undefined,
};

/** go-ethereum registers this itself. It names namespaces, and none of their methods. */
const MODULES: ListingCall = {
  method: "rpc_modules",
  isBuiltIn: ({ remoteCode, message }) =>
    remoteCode === METHOD_NOT_FOUND &&
    message === `the method ${DESCRIBE_METHOD} does not exist/is not available`,
  read(reply) {
    const modules = isRecord(reply) ? Object.entries(reply) : [];
    if (modules.length === 0 || modules.some(([, version]) => typeof version !== "string")) return undefined;
    return modules.map(([name, version]) => ({
      name: `${name}_*`,
      doc: `A namespace, of version ${version}. The server does not name its methods.`,
    }));
  },
};

export const LISTING: Listing = { calls: [SERVER_INFO, DISCOVER, MODULES] };
