import type { GobValue } from "../../../lib/codec/gob/decoder.ts";
import type { GobStream } from "../../../lib/codec/gob/stream.ts";
import { declareTypes, type GoType, Tagged } from "../../../lib/mod.ts";
import { isPlainObject } from "../../../lib/value/data/shapes.ts";
import type { Step } from "../../../lib/value/path/syntax.ts";
import { printBlocking } from "../../app/interrupt.ts";
import { selectPart } from "../../input/path.ts";
import { EXIT, ExpectationError } from "../../output/exit-code.ts";
import { GobLines } from "../../output/gob-lines.ts";
import { colourGo } from "../../output/methods.ts";
import { formatResult, type OutputFlags } from "../../output/result.ts";
import { print, stdout, stdoutDrained, waitForRoom } from "../../output/streams.ts";
import { paintFor } from "../../output/style.ts";
import { type GobInput, takeUndecoded } from "./stream/gob-input.ts";

/** What becomes of the values. All that a chunk completes is printed before the next is read, even if it then fails. */
export interface Sink {
  consume(input: GobInput, chunk: Uint8Array): void | Promise<void>;
  finish?(): void;
}

export type TakeValue = (stream: GobStream) => GobValue | undefined;

/** Prints plain JSON without building the values. */
export function bytesSink(indent: number, maxMessageSize: number): Sink {
  const lines = new GobLines(indent, maxMessageSize);
  return {
    consume(input, chunk) {
      const values = input.read(chunk, takeUndecoded);
      const first = values.next();
      // Most chunks of a large value complete nothing.
      if (first.done) return;
      printBlocking(() => {
        try {
          lines.add(first.value);
          for (const value of values) lines.add(value);
        } catch (error) {
          // The exit code is set before printing, since a closed pipe would end the command there.
          process.exitCode = EXIT.input;
          throw error;
        } finally {
          lines.flush();
        }
      });
    },
  };
}

/** Prints each value, or the part of it at `path`. */
export function valuesSink(take: TakeValue, path: Step[], flags: OutputFlags): Sink {
  let count = 0;
  const missing = (problem: string) => new ExpectationError(`--select, value ${count}: ${problem}`);
  return {
    async consume(input, chunk) {
      try {
        for (const { type, value } of input.read(chunk, take)) {
          count++;
          print(await formatResult(selectPart(value, path, missing, type), flags));
          await waitForRoom(stdout);
        }
      } catch (error) {
        // The exit code is set before printing, since a closed pipe would end the command there.
        process.exitCode = error instanceof ExpectationError ? EXIT.expectation : EXIT.input;
        throw error;
      } finally {
        await stdoutDrained();
      }
    },
  };
}

/** Adds the types that travel inside interfaces, which only the values show. */
function collectConcrete(value: unknown, types: Set<GoType>): void {
  if (value instanceof Tagged) {
    if (value.concrete) types.add(value.concrete);
    collectConcrete(value.$value, types);
  } else if (Array.isArray(value) || value instanceof Map || isPlainObject(value)) {
    for (const item of value instanceof Map ? value.values() : Object.values(value))
      collectConcrete(item, types);
  }
}

/** Prints the Go declarations of the values, at the end. */
export function typesSink(take: TakeValue): Sink {
  const [roots, concrete] = [new Set<GoType>(), new Set<GoType>()];
  return {
    consume(input, chunk) {
      for (const { type, value } of input.read(chunk, take)) {
        roots.add(type);
        collectConcrete(value, concrete);
      }
    },
    finish() {
      if (roots.size === 0) return;
      const { declarations, references } = declareTypes([...roots, ...concrete]);
      const summary = `// The values are of type ${[...new Set(references.slice(0, roots.size))].join(", ")}.`;
      print(`${colourGo([summary, ...declarations].join("\n\n"), paintFor("stdout"))}\n`);
    },
  };
}
