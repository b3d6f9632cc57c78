// Package big has a type that a server names just as it does the standard library's.
package big

// Int travels as its text.
type Int struct{ Digits string }

func (i Int) GobEncode() ([]byte, error)   { return []byte(i.Digits), nil }
func (i *Int) GobDecode(data []byte) error { i.Digits = string(data); return nil }
