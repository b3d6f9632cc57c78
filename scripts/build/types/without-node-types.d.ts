// The least that our declarations need of Node's, so that a project compiles without @types/node.
// A module's exact name wins over a pattern, so a project that has Node's types never sees these.

declare module "node:buffer*" {
  export interface Buffer extends Uint8Array {}
}

declare module "node:stream*" {
  export interface Readable {
    read(size?: number): unknown;
  }
  export interface Writable {
    write(chunk: Uint8Array): boolean;
  }
  export interface Duplex extends Readable, Writable {}
}

declare module "node:net*" {
  import type { Duplex } from "node:stream";
  export interface Socket extends Duplex {}
}

declare module "node:http*" {
  export interface Server {
    close(): unknown;
  }
}
