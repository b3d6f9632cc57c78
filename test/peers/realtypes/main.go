// An oracle for types that were designed elsewhere, and for Go's habits: generics, embedding, own encodings.
package main

import (
	"encoding/gob"
	"go/ast"
	"image/color"

	"peers/internal/oracle"
)

// Real has a method for each type, which sends back what it got.
type Real struct{}

func echo[T any](args T, reply *T) error { return oracle.Echo(args, reply) }

func main() {
	for _, value := range []any{Point{}, &Trip{}, color.RGBA{}, &ast.Ident{}, &ast.BinaryExpr{}} {
		oracle.Register(value)
	}
	gob.Register([]any{})
	gob.Register(map[string]any{})
	oracle.Serve(Real{})
}
