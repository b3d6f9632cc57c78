// Package archive has a namesake of the program's own type.
package archive

type Visit struct {
	Path  string
	Limit *int
}
