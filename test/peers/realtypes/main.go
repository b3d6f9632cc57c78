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
	gob.Register(Point{})
	gob.Register(&Trip{})
	gob.Register(color.RGBA{})
	gob.Register(&ast.Ident{})
	gob.Register(&ast.BinaryExpr{})
	oracle.Uses(Point{}, &Trip{}, color.RGBA{}, &ast.Ident{}, &ast.BinaryExpr{})
	gob.Register([]any{})
	gob.Register(map[string]any{})
	oracle.Serve(Real{})
}
