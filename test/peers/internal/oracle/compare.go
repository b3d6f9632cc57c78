package oracle

import (
	"encoding"
	"encoding/json"
	"fmt"
	"maps"
	"math/big"
	"net/url"
	"reflect"
	"slices"
	"strconv"
	"time"
)

// leaves holds each part of a value that is not zero, by its path.
type leaves map[string]string

// difference names the first part of got that is neither as Go's client delivered it nor as it was given.
// The two differ where Go's client loses something, as gob does a pointer to zero.
func difference(got, delivered, given reflect.Value) string {
	have, want, original := leavesOf(got), leavesOf(delivered), leavesOf(given)
	paths := slices.AppendSeq(slices.Collect(maps.Keys(have)), maps.Keys(want))
	slices.Sort(paths)
	for _, path := range paths {
		if have[path] != want[path] && have[path] != original[path] {
			return fmt.Sprintf("%s is %q, not %q", path, have[path], want[path])
		}
	}
	return ""
}

func leavesOf(v reflect.Value) leaves {
	found := leaves{}
	found.add("", v)
	return found
}

func canonical(v reflect.Value) string { return fmt.Sprint(leavesOf(v)) }

func (l leaves) add(path string, v reflect.Value) {
	if text, ok := wellKnownText(v); ok {
		if zero, _ := wellKnownText(reflect.Zero(v.Type())); text != zero {
			l[path] = text
		}
		return
	}
	switch v.Kind() {
	case reflect.Pointer:
		if !v.IsNil() {
			l[path+" (pointer)"] = "set"
			l.add(path, v.Elem())
		}
	case reflect.Interface:
		l.addDynamic(path, v.Elem())
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() || field.Anonymous {
				l.add(path+"."+field.Name, value)
			}
		}
	case reflect.Slice, reflect.Array:
		for i := range v.Len() {
			if v.Kind() == reflect.Slice {
				l[path+" (length)"] = strconv.Itoa(v.Len())
			}
			l.add(fmt.Sprintf("%s[%d]", path, i), v.Index(i))
		}
	case reflect.Map:
		for key, item := range v.Seq2() {
			l[path+canonical(key)+" (key)"] = "set"
			l.add(path+canonical(key), item)
		}
	case reflect.Func, reflect.Chan, reflect.UnsafePointer:
	default:
		if !v.IsZero() {
			l[path] = fmt.Sprintf("%#v", v)
		}
	}
}

// addDynamic counts the type in an interface too, but not an integer's size, nor whether a whole number is a float:
// JSON says neither.
func (l leaves) addDynamic(path string, v reflect.Value) {
	switch {
	case !v.IsValid():
	case v.Type().PkgPath() == "" && (v.CanInt() || v.CanUint() || v.Kind() == reflect.Float64):
		l[path] = fmt.Sprint(v.Convert(reflect.TypeFor[float64]()))
	default:
		l[path+" (type)"] = v.Type().String()
		l.add(path, v)
	}
}

// wellKnownText is equal for equal values of the types whose fields are hidden, or whose bytes may differ.
func wellKnownText(v reflect.Value) (string, bool) {
	if _, ok := samples[v.Type()]; !ok || !v.CanInterface() {
		return "", false
	}
	switch self := pointerTo(v).(type) {
	case *time.Time:
		return self.Format(time.RFC3339Nano), true
	case *url.URL:
		return self.String(), true
	case *big.Float:
		return self.Text('p', 0), true
	case *json.RawMessage:
		return sortedJSON(*self), true
	case encoding.TextMarshaler:
		text, err := self.MarshalText()
		return fmt.Sprint(string(text), err), true
	}
	return "", false
}

func sortedJSON(text []byte) string {
	var value any
	if len(text) > 0 && json.Unmarshal(text, &value) != nil {
		return string(text)
	}
	return fmt.Sprintf("%#v", value)
}
