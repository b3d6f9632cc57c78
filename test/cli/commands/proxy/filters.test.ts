import assert from "node:assert/strict";
import { test } from "node:test";
import { MethodFilter } from "../../../../cli/commands/proxy/method-filter.ts";

test("--method takes a service or a method in any case, and knows which names matched nothing", () => {
  const filter = new MethodFilter(["login", "Stock", "Shop.Get*", "Typo"]);
  const methods = ["Shop.Login", "Shop.LoginAgain", "Stock.Count", "Shop.GetAll", "Shop.Restock"];
  assert.deepEqual(
    methods.filter((method) => filter.passes(method)),
    ["Shop.Login", "Stock.Count", "Shop.GetAll"],
  );
  assert.deepEqual(filter.unmatched, ["Typo"]);
});
