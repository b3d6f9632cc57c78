import { Buffer } from "node:buffer";
import type { Attempt, Route } from "../transport/open-socket.ts";
import type { RegistryAddress } from "./address.ts";
import { EtcdGateway } from "./etcd-gateway.ts";
import { type FoundEntry, isForbidden, type RegistryEntry, type Store } from "./store.ts";

/** The gateway leaves out whatever is empty or zero, and writes 64-bit numbers as text. */
interface RangeReply {
  kvs?: { key: string; value?: string; lease?: string }[];
}

const encode = (text: string) => Buffer.from(text).toString("base64");
const decode = (base64 = "") => Buffer.from(base64, "base64").toString();

/** The layout of rpcx-etcd's v3 plugin: keys as they are named, all on a lease. */
export class EtcdStore implements Store {
  readonly leasesFolders = true;
  readonly #gateway: EtcdGateway;
  /** All the keys that this process holds share one lease. */
  #leaseId: string | undefined;

  constructor(address: RegistryAddress, route: Route) {
    this.#gateway = new EtcdGateway(address, route);
  }

  async read(folders: string[], attempt: Attempt): Promise<FoundEntry[]> {
    const ranges: RangeReply[] = [];
    let denial: unknown;
    for (const folder of folders) {
      // "0" is the character after the slash.
      const range = { key: encode(`${folder}/`), range_end: encode(`${folder}0`) };
      try {
        ranges.push(await this.#gateway.request<RangeReply>("kv/range", range, attempt));
      } catch (error) {
        // A user's role is likely to cover only the spelling of the base that the cluster uses.
        if (!isForbidden(error)) throw error;
        denial = error;
      }
    }
    if (ranges.length === 0) throw denial;
    const found = ranges.flatMap(({ kvs = [] }) => kvs);
    return found.map(({ key, value }) => ({ key: decode(key), value: decode(value) }));
  }

  async write(entries: RegistryEntry[], lease: number | undefined, attempt: Attempt): Promise<void> {
    const leaseId = lease === undefined ? undefined : await this.#keepLease(lease, attempt);
    for (const { key, value } of entries) {
      const put = { key: encode(key), value: encode(value), lease: leaseId };
      await this.#gateway.request("kv/put", put, attempt);
    }
  }

  async renew(keys: string[], lease: number, attempt: Attempt): Promise<string[]> {
    const leaseId = await this.#keepLease(lease, attempt);
    const gone: string[] = [];
    for (const name of keys) {
      const key = encode(name);
      const { kvs } = await this.#gateway.request<RangeReply>("kv/range", { key }, attempt);
      if (!kvs) gone.push(name);
      // Whoever edits a key by hand takes it off its lease, and it would then outlive a crash.
      else if (kvs[0].lease !== leaseId)
        await this.#gateway.request("kv/put", { key, lease: leaseId, ignore_value: true }, attempt);
    }
    return gone;
  }

  async remove(keys: string[], attempt: Attempt): Promise<void> {
    for (const key of keys) await this.#gateway.request("kv/deleterange", { key: encode(key) }, attempt);
  }

  /** Renews the lease, or takes a new one if it has run out. */
  async #keepLease(milliseconds: number, attempt: Attempt): Promise<string> {
    const gateway = this.#gateway;
    if (this.#leaseId !== undefined) {
      const kept = await gateway.request<{ TTL?: string }>("lease/keepalive", { ID: this.#leaseId }, attempt);
      if (Number(kept.TTL) > 0) return this.#leaseId;
    }
    const seconds = Math.ceil(milliseconds / 1000);
    const granted = await gateway.request<{ ID: string }>("lease/grant", { TTL: seconds }, attempt);
    this.#leaseId = granted.ID;
    return granted.ID;
  }
}
