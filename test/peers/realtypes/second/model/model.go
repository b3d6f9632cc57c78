// Package model shares its name, and those of its types, with the first model package.
package model

type User struct {
	Name  string
	ID    string
	Admin bool
}

type Node struct {
	Size float64
	Next *Node
}
