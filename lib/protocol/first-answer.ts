import type { Link } from "../transport/link.ts";

/**
 * For `detect`: writes `question`, and resolves to the verdict that the reader gives on the answer. A hang-up, or
 * an answer that the reader throws on, is no verdict.
 */
export function firstAnswer(
  link: Link,
  question: Uint8Array,
  createReader: (decide: (name: string | undefined) => void) => { receive(chunk: Uint8Array): void },
): Promise<string | undefined> {
  return new Promise((resolve) => {
    const reader = createReader(resolve);
    const data = (chunk: Uint8Array) => {
      try {
        reader.receive(chunk);
      } catch {
        resolve(undefined);
      }
    };
    link.listen({ data, close: () => resolve(undefined) });
    link.write(question);
  });
}
