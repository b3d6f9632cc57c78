import { Buffer } from "node:buffer";
import { Duplex } from "node:stream";
import { AbstractConnector, Redis } from "ioredis";
import { attempt, messageOf, protocolError, RpcError } from "../base/error.ts";
import { placeOf } from "../transport/address.ts";
import { explainFailure } from "../transport/explain.ts";
import type { Link } from "../transport/link.ts";
import { type Attempt, openSocket, type Route } from "../transport/open-socket.ts";
import type { RegistryAddress } from "./address.ts";
import { type AccessProblem, accessHint, type FoundEntry, type RegistryEntry, type Store } from "./store.ts";

const KEYS_PER_SCAN = 1000;
const ACCESS_WORDINGS: [AccessProblem, RegExp][] = [
  ["missing", /^NOAUTH/],
  ["wrong", /^WRONGPASS|invalid password/],
  ["needless", /without any password configured|no password is set/],
  ["forbidden", /^NOPERM/],
];

/** rpcx keeps its keys in Redis through libkv, which puts a slash before each and wraps its value in JSON. */
const storedKey = (key: string) => `/${key}`;

function wrap({ key, value }: RegistryEntry): string {
  return JSON.stringify({ Key: key, Value: Buffer.from(value).toString("base64"), LastIndex: Date.now() });
}

function unwrap(stored: string): string | undefined {
  const { Value } = attempt(() => JSON.parse(stored)) ?? {};
  if (Value === null) return "";
  return typeof Value === "string" ? Buffer.from(Value, "base64").toString() : undefined;
}

/** Gives ioredis a link that is already open, so that TLS and proxies work as they do for any other address. */
function connectorOver(link: Link) {
  const stream = new Duplex({
    read() {},
    write(chunk, _encoding, done) {
      link.write(Buffer.from(chunk));
      done();
    },
  });
  return class extends AbstractConnector {
    constructor() {
      super(0);
    }

    async connect() {
      const data = (chunk: Uint8Array) => stream.push(Buffer.from(chunk));
      link.listen({ data, close: (error) => stream.destroy(error) });
      return stream as Awaited<ReturnType<AbstractConnector["connect"]>>;
    }
  };
}

/** A node of a cluster scans only its own keys, which would pass for the whole list. */
async function refuseCluster(redis: Redis): Promise<void> {
  // Every user may run HELLO. A Redis that is too old to have it has no users either, so INFO works there.
  const about = await redis.hello(2).catch(() => redis.info("server").catch(() => ""));
  const [, mode] = /mode[,:](cluster|sentinel)/.exec(String(about)) ?? [];
  if (mode === undefined) return;
  const hint = "give the address of a standalone Redis or etcd, or of one server";
  throw new RpcError("connection", `this Redis runs in ${mode} mode, which is not supported`, { hint });
}

function explain(error: unknown, linkError: unknown): RpcError {
  if (error instanceof RpcError && linkError === undefined) return error;
  const text = messageOf(error);
  if ((error as Error).name === "ReplyError") {
    const advice = accessHint(text, ACCESS_WORDINGS) ?? "check Redis's settings";
    const hint = text.startsWith("NOAUTH") ? `${advice}; NAME may be empty` : advice;
    return new RpcError("connection", `Redis refused: ${text}`, { hint });
  }
  if (/RESP type/.test(messageOf(linkError ?? error))) return protocolError("the answer is not Redis's");
  return explainFailure("the connection ended", linkError ?? new Error("the server hung up"));
}

/** The layout of rpcx's `RedisRegisterPlugin`. */
export class RedisStore implements Store {
  readonly leasesFolders = false;
  readonly #address: RegistryAddress;
  readonly #route: Route;

  constructor(address: RegistryAddress, route: Route) {
    this.#address = address;
    this.#route = route;
  }

  read(folders: string[], attempt: Attempt): Promise<FoundEntry[]> {
    const { roots } = this.#address;
    const prefixes = folders.map((folder) => `${storedKey(folder)}/`);
    // Every SCAN walks the whole database, so one pattern serves for all the roots.
    const base = roots[0].replace(/^\//, "").replace(/[\\*?[\]]/g, "\\$&");
    return this.#session(attempt, async (redis) => {
      const found = new Map<string, FoundEntry>();
      let cursor = "0";
      do {
        const [next, matches] = await redis.scan(cursor, "MATCH", `/*${base}/*`, "COUNT", KEYS_PER_SCAN);
        const keys = matches.filter((key) => prefixes.some((prefix) => key.startsWith(prefix)));
        const values = keys.length > 0 ? await redis.mget(keys) : [];
        for (const [index, stored] of values.entries()) {
          // A key may expire between the two commands.
          if (stored !== null) found.set(keys[index], { key: keys[index].slice(1), value: unwrap(stored) });
        }
        cursor = next;
      } while (cursor !== "0");
      return [...found.values()];
    });
  }

  async write(entries: RegistryEntry[], lease: number | undefined, attempt: Attempt): Promise<void> {
    const expiry = lease === undefined ? [] : ["PX", Math.ceil(lease)];
    await this.#session(attempt, (redis) =>
      Promise.all(entries.map((entry) => redis.call("SET", storedKey(entry.key), wrap(entry), ...expiry))),
    );
  }

  async renew(keys: string[], lease: number, attempt: Attempt): Promise<string[]> {
    const renewed = await this.#session(attempt, (redis) =>
      Promise.all(keys.map((key) => redis.pexpire(storedKey(key), Math.ceil(lease)))),
    );
    return keys.filter((_, index) => renewed[index] === 0);
  }

  async remove(keys: string[], attempt: Attempt): Promise<void> {
    await this.#session(attempt, (redis) => redis.del(keys.map(storedKey)));
  }

  async #session<T>(attempt: Attempt, work: (redis: Redis) => Promise<T>): Promise<T> {
    const { place, credentials, database } = this.#address;
    const link = await openSocket(place, this.#route, attempt);
    attempt.enter(`waiting for Redis at ${placeOf(place)}`);
    // The library's own handshake and reconnection are off: they print warnings, and hide why a command failed.
    const redis = new Redis({
      Connector: connectorOver(link),
      protocol: 2,
      lazyConnect: true,
      enableReadyCheck: false,
      disableClientInfo: true,
      retryStrategy: null,
      noDelay: false,
      keepAlive: null as never,
    });
    let linkError: unknown;
    redis.on("error", (error) => {
      linkError ??= error;
    });
    try {
      await redis.connect();
      if (credentials?.name) await redis.auth(credentials.name, credentials.password);
      else if (credentials) await redis.auth(credentials.password);
      await refuseCluster(redis);
      if (database !== 0) await redis.select(database);
      return await work(redis);
    } catch (error) {
      throw explain(error, linkError);
    } finally {
      link.destroy();
    }
  }
}
