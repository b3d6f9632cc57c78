import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { method, Server, t } from "../../../lib/mod.ts";
import { inMemory } from "../../support/servers.ts";

describe("JSON-RPC 2.0 params", () => {
  const INVALID = -32602;
  const helper = (args, context) => [args, context.method];
  const cases = (name, handler, rows, options) =>
    test(name, async () => {
      const server = new Server().register("f", handler, options);
      await using client = await inMemory(server, { protocol: "jsonrpc2" });
      for (const [params, expected] of rows) {
        const outcome = await client.call("f", params).catch(({ remoteCode }) => remoteCode);
        assert.deepEqual(outcome, expected, JSON.stringify(params));
      }
    });

  const SUBTRACT = [
    [{ subtrahend: 23, minuend: 42 }, 19],
    [[42, 23], 19],
    ...[undefined, [], {}, [1], 1, { minuend: 1 }, { x: 1, y: 2 }].map((params) => [params, INVALID]),
    [{ minuend: 1, subtrahend: 2, extra: 3 }, INVALID],
  ];
  const subtract = (minuend, subtrahend) => minuend - subtrahend;
  cases("fill several parameters by name or position", subtract, SUBTRACT);
  cases("fill declared parameters", method({ params: [t.int, t.int] }, subtract), SUBTRACT);
  cases("fill positional ones", subtract, SUBTRACT, { positional: true });
  cases("fill parameters that are only passed on", (low, high) => Math.max(low, high), [
    [{ high: 2, low: 1 }, 2],
    [undefined, INVALID],
  ]);
  cases("leave defaults, and the context, in place", (a, by = 2, context) => [a * by, context.method], [
    [{ a: 4 }, [8, "f"]],
    [{ by: 3, a: 4 }, [12, "f"]],
    [{ by: 3 }, INVALID],
  ]);
  cases("fill one parameter", (n) => n + 1, [
    [[5], 6],
    [{ n: 5 }, 6],
    [5, 6],
    ...[undefined, [], [1, 2], { m: 5 }].map((params) => [params, INVALID]),
  ]);
  cases("fill one parameter before the context", (name, context) => `${name} ${context.method}`, [
    [["ada"], "ada f"],
    [{ name: "ada" }, "ada f"],
  ]);
  cases("fill a destructured parameter", ({ A, B }) => A * B, [
    [{ A: 2, B: 3 }, 6],
    [[{ A: 2, B: 3 }], 6],
    [undefined, INVALID],
    [[2, 3], INVALID],
  ]);
  cases("may be left out for an optional parameter", (name) => name ?? "nobody", [
    [undefined, "nobody"],
    [["ada"], "ada"],
  ]);
  cases("stay a list for a function that wants one", (numbers) => numbers.map((n) => n * 2), [
    [[5], [10]],
    [
      [1, 2],
      [2, 4],
    ],
    [{ numbers: [5] }, [10]],
  ]);
  cases("stay an object that has a field named as the parameter", (key) => key.key, [[{ key: "k" }, "k"]]);

  const whole = (...all) => all.map((params) => [params, [params ?? null, "f"]]);
  const OBJECTS = [{ A: 1 }, {}, { args: 1 }, "text"];
  cases(
    "reach (args, context) whole",
    (args, context) => helper(args, context),
    whole(...OBJECTS, [5], [1, 2]),
  );
  cases("reach (query, ctx) whole", (query, ctx) => helper(query, ctx), whole({ query: 1 }, [5]));
  cases("reach (args, c) whole", (args, c) => helper(args, c), whole(...OBJECTS));
  cases(
    "reach any handler that reads its context whole",
    (x, y) => [x ?? null, y.method],
    whole(...OBJECTS, undefined),
  );
  cases("reach a bound handler whole", helper.bind(null), whole(...OBJECTS, [5]));
});
