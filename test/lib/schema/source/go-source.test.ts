import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { describe, test } from "node:test";
import { declareTypes, readGoSource, stringifyJson, templateOf } from "../../../../lib/mod.ts";
import { tempDir } from "../../../support/process.ts";

const MAIN = `package main

import (
	"context"
	"encoding/gob"
	"net/rpc"
	clock "time"

	m "example.com/shop/model"
	"example.com/elsewhere"
)

const serviceName = "Shop"

type store struct{ Health }

type Health struct{}

func (Health) Ping(_ struct{}, ok *bool) error { return nil }

// Put stores an order.
//
//go:noinline
func (s *store) Put(order *m.Order, at *clock.Time) error { return nil }
func (s *store) Page(ctx context.Context, a m.Box[elsewhere.Key], r *[]m.Box[int]) error { return nil }
func (s *store) helper(a int, r *int) error { return nil }
func (s *store) NotRPC(a int) error { return nil }

type API interface{}

func newStore() (API, error) { return &store{}, nil }

func main() {
	s, _ := newStore()
	rpc.RegisterName(serviceName, s)
	gob.Register(m.Cash{})
}
`;

const MODEL = `package model

const size = 2

type audit struct{ By string }

// Order is what a customer asks for.
type Order struct {
	audit
	ID, Parent uint64
	// Lines may be empty.
	Lines  [size]Line \`json:"lines"\`
	Pay    interface{ Pay() } // How.
	secret string
	Done   chan bool
	Next   *Order
}

type (
	Line  = map[string]Money
	Money struct{ cents int }
	Cash  struct{ Note string }
)

func (m *Money) GobDecode([]byte) error { return nil }

type Box[T any] struct{ Items []T }
`;

function module(main = MAIN) {
  const dir = tempDir({ "go.mod": "module example.com/shop\n", "main.go": main, "main_test.go": "not Go" });
  mkdirSync(dir.file("model"));
  writeFileSync(dir.file("model/model.go"), `\ufeff${MODEL.replaceAll("\n", "\r\n")}`);
  return dir;
}

describe("reading Go source", () => {
  test("services, types, comments and tags, across a module's packages", async () => {
    using dir = module();
    const methods = await readGoSource([dir.file("main.go")]);
    assert.deepEqual(
      methods.map(({ name }) => name),
      ["Health.Ping", "Shop.Page", "Shop.Ping", "Shop.Put"],
    );
    const [, page, , put] = methods;
    assert.deepEqual(
      [put.doc, put.reply.name, page.args.name],
      ["Put stores an order.", "time.Time", "model.Box[elsewhere.Key]"],
    );
    assert.deepEqual(declareTypes([put.args]).declarations.join("\n").split("\n"), [
      "// Order is what a customer asks for.",
      "type model.Order struct {",
      "\tID     uint64",
      "\tParent uint64",
      "\t// Lines may be empty.",
      '\tLines  [2]map[string]model.Money `json:"lines"`',
      "\t// How.",
      "\tPay    any",
      "\tNext   *model.Order",
      "\tBy     string",
      "}",
      "type model.Money gob.GobEncoder",
      "type model.Cash struct {",
      "\tNote string",
      "}",
    ]);
    assert.deepEqual([...put.args.fields[3].type.concrete.keys()], ["example.com/shop/model.Cash"]);
    assert.equal(stringifyJson(templateOf(page.reply)), '[{"Items":[0]}]');
    assert.equal((await readGoSource([dir.path])).length, 4);
  });

  test("bad paths and bad source are named", async () => {
    using dir = module("package main\n\ntype Broken struct {\n\tA int ]\n}\n");
    await assert.rejects(readGoSource([dir.file("nope")]), { code: "input", message: /nope: no such file/ });
    await assert.rejects(readGoSource([dir.path]), {
      code: "input",
      message: /main.go is not valid Go: see line 4/,
    });
    await assert.rejects(readGoSource([dir.file("model")]), {
      code: "input",
      message: /found no RPC methods/,
    });
  });
});
