import type { Link } from "../transport/link.ts";

// A yamux frame starts with the byte that selects RPC on Consul's port, so `detect` sends one only to a server that
// acts like yamux: it takes a whole header before it hangs up, where Consul and Nomad hang up on a byte.

const HEADER_SIZE = 12;
const BAD_HEADER = new TextEncoder().encode("{".padEnd(HEADER_SIZE));
const LEAST_WAIT_MS = 100;

/** Resolves to whether the server hung up without a word, or with the frame that says it is leaving. */
function hangsUp(link: Link): Promise<boolean> {
  return new Promise((resolve) => {
    link.listen({ data: (chunk) => chunk[0] === 0 || resolve(false), close: () => resolve(true) });
  });
}

/** How many milliseconds the server takes to hang up on a bad header. Undefined if it answers. */
export async function timeToHangUp(link: Link): Promise<number | undefined> {
  const started = performance.now();
  const hungUp = hangsUp(link);
  link.write(BAD_HEADER);
  return (await hungUp) ? performance.now() - started : undefined;
}

/** Whether the server waits for the header's last byte for much longer than it took to hang up before. */
export async function awaitsWholeHeader(link: Link, hangUpMs: number): Promise<boolean> {
  const hungUp = hangsUp(link);
  link.write(BAD_HEADER.subarray(0, -1));
  const waited = await new Promise<boolean>((resolve) => {
    const timer = setTimeout(resolve, LEAST_WAIT_MS + hangUpMs * 3, true);
    void hungUp.then(() => {
      clearTimeout(timer);
      resolve(false);
    });
  });
  if (waited) link.write(BAD_HEADER.subarray(-1));
  return waited && hungUp;
}
