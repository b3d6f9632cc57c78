package oracle

import (
	"encoding"
	"encoding/gob"
	"encoding/json"
	"math/rand"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"time"
)

// pointerTo gives access to the methods of both T and *T.
func pointerTo(v reflect.Value) any {
	copied := reflect.New(v.Type())
	copied.Elem().Set(v)
	return copied.Interface()
}

// byFields writes v as a person who reads the Go source would: by its field names, without its zeros.
func byFields(v reflect.Value, random *rand.Rand) any {
	if v.Kind() == reflect.Pointer || v.Kind() == reflect.Interface {
		return byFieldsBehind(v, random)
	}
	if own, ok := ownForm(v); ok {
		return own
	}
	switch v.Kind() {
	case reflect.Struct:
		fields := map[string]any{}
		addFields(fields, v, random)
		return fields
	case reflect.Map:
		return byKeys(v, random)
	case reflect.Slice, reflect.Array:
		if v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8 {
			return v.Bytes()
		}
		items := []any{}
		for i := range v.Len() {
			items = append(items, byFields(v.Index(i), random))
		}
		return items
	case reflect.Func, reflect.Chan:
		return nil
	case reflect.Complex64, reflect.Complex128:
		return map[string]float64{"real": real(v.Complex()), "imag": imag(v.Complex())}
	}
	return basic(v)
}

// basic drops the name of a number, string or bool, and so its methods.
func basic(v reflect.Value) any {
	switch {
	case v.CanInt():
		return v.Int()
	case v.CanUint():
		return v.Uint()
	case v.Kind() == reflect.Float32:
		return float32(v.Float())
	case v.CanFloat():
		return v.Float()
	case v.Kind() == reflect.Bool:
		return v.Bool()
	}
	return v.String()
}

func byFieldsBehind(v reflect.Value, random *rand.Rand) any {
	if v.IsNil() {
		return nil
	}
	inner := byFields(v.Elem(), random)
	concrete := v.Elem().Type()
	if v.Kind() == reflect.Pointer || !slices.Contains(registered, concrete) {
		return inner
	}
	name := concrete.String()
	if concrete.Name() != "" {
		name = concrete.PkgPath() + "." + concrete.Name()
	}
	return map[string]any{"$type": name, "$value": inner}
}

func addFields(fields map[string]any, v reflect.Value, random *rand.Rand) {
	for field, value := range v.Fields() {
		switch {
		case value.IsZero():
		case field.IsExported() && field.Anonymous:
			fields[field.Name] = byFields(value, random)
		case field.IsExported():
			fields[spelling(field.Name, v.Type(), random)] = byFields(value, random)
		case field.Anonymous && value.Kind() == reflect.Struct:
			addFields(fields, value, random)
		}
	}
}

// spelling now and then starts a name with a small letter, where that can mean no other field.
func spelling(name string, owner reflect.Type, random *rand.Rand) string {
	lower := strings.ToLower(name[:1]) + name[1:]
	for _, field := range reflect.VisibleFields(owner) {
		isRival := strings.EqualFold(field.Name, name) || strings.Contains(strings.ToLower(string(field.Tag)), strings.ToLower(name))
		if isRival && (field.Name != name || len(field.Index) > 1) {
			return name
		}
	}
	if name[0] > 'Z' || random.Intn(5) > 0 {
		return name
	}
	return lower
}

func byKeys(v reflect.Value, random *rand.Rand) any {
	keys := v.MapKeys()
	slices.SortFunc(keys, func(a, b reflect.Value) int { return strings.Compare(canonical(a), canonical(b)) })
	object, pairs := map[string]any{}, []any{}
	for _, key := range keys {
		written, item := byFields(key, random), byFields(v.MapIndex(key), random)
		text, _ := json.Marshal(written)
		name := string(text)
		_ = json.Unmarshal(text, &name)
		object[name] = item
		pairs = append(pairs, []any{written, item})
	}
	switch v.Type().Key().Kind() {
	case reflect.Struct, reflect.Array, reflect.Interface, reflect.Pointer:
		return pairs
	}
	return object
}

// ownForm is the usual text of a well-known type, or what another type's own methods make for the protocol.
func ownForm(v reflect.Value) (any, bool) {
	if !v.CanInterface() {
		return nil, false
	}
	self := pointerTo(v)
	if address, ok := self.(*url.URL); ok && *protocol != "jsonrpc" {
		return address.String(), true
	}
	if _, ok := samples[v.Type()]; ok {
		return self, true
	}
	if moment, ok := self.(interface{ AddDate(int, int, int) time.Time }); ok && *protocol != "jsonrpc" {
		return moment.AddDate(0, 0, 0), true
	}
	_, isJSON := self.(json.Unmarshaler)
	text, isText := self.(encoding.TextMarshaler)
	if *protocol == "jsonrpc" {
		return self, isJSON || isText
	}
	if encoder, ok := self.(gob.GobEncoder); ok && *protocol == "gob" {
		return opaque(encoder.GobEncode()), true
	}
	if marshaler, ok := self.(encoding.BinaryMarshaler); ok {
		return opaque(marshaler.MarshalBinary()), true
	}
	if isText && *protocol == "rpcx" {
		written, _ := text.MarshalText()
		return string(written), true
	}
	return nil, false
}

func opaque(data []byte, _ error) any {
	if data == nil && *protocol != "gob" {
		return nil
	}
	return map[string]any{"$opaque": "", "$bytes": append([]byte{}, data...)}
}
