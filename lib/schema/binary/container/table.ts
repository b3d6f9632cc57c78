import { Buffer } from "node:buffer";
import { readHead } from "../../file-head.ts";
import type { Container } from "./container.ts";
import { ELF } from "./elf.ts";
import { MACH_O } from "./mach-o.ts";
import { PE } from "./pe.ts";

const CONTAINERS = [ELF, MACH_O, PE];
const MAGIC_SIZE = 4;

export function containerOf(head: Uint8Array): Container | undefined {
  if (head.length < MAGIC_SIZE) return undefined;
  return CONTAINERS.find((each) => each.recognises(Buffer.from(head)));
}

/** Whether the path is a program for some system, in Go or not. */
export function isExecutable(path: string): boolean {
  return containerOf(readHead(path)) !== undefined;
}
