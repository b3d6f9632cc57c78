// Package model shares its name, and those of its types, with the second model package.
package model

import second "peers/realtypes/second/model"

type User struct {
	ID   int
	Name string
	Team string
}

type Node struct {
	Label string
	Size  int
	Next  *second.Node
}
