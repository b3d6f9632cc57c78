// Makes seeded random types and values. `write SEED COUNT` prints them as one gob stream;
// `compare SEED COUNT` reads a stream and checks that it holds the same values.
// `trip` reads one value with two fields of one type, and prints it.
package main

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"reflect"
	"strconv"
	"time"

	"peers/internal/checks"
	"peers/internal/peer"
)

type List struct {
	Value any
	Next  *List
}

type generator struct {
	*rand.Rand
	registered int
}

var (
	keyTypes = typesOf(false, 0, int8(0), int16(0), int32(0), int64(0), uint(0), uint8(0), uint32(0), uint64(0), "", 0.0)
	leaves   = append(typesOf(float32(0), 0i, []byte{}, time.Time{}, new(big.Int), List{}), append(keyTypes, reflect.TypeFor[any]())...)
)

func typesOf(values ...any) (types []reflect.Type) {
	for _, value := range values {
		types = append(types, reflect.TypeOf(value))
	}
	return types
}

func pick[T any](g *generator, items ...T) T { return items[g.IntN(len(items))] }

func (g *generator) structOf(part func() reflect.Type) reflect.Type {
	fields := make([]reflect.StructField, 1+g.IntN(5))
	for i := range fields {
		fields[i] = reflect.StructField{Name: fmt.Sprint(pick(g, "F", "Ü", "Long_Name"), i), Type: part()}
	}
	return reflect.StructOf(fields)
}

func (g *generator) newType(depth int) reflect.Type {
	part := func() reflect.Type { return g.newType(depth - 1) }
	key := func() reflect.Type { return pick(g, keyTypes...) }
	if depth == 0 {
		return pick(g, leaves...)
	}
	switch g.IntN(8) {
	case 0:
		return reflect.SliceOf(part())
	case 1:
		return reflect.ArrayOf(g.IntN(4), part())
	case 2:
		return reflect.MapOf(pick(g, key(), key(), g.structOf(key), reflect.ArrayOf(2, key())), part())
	case 3:
		return reflect.PointerTo(g.structOf(part))
	case 4:
		return pick(g, leaves...)
	}
	return g.structOf(part)
}

// fill sets v at random. Only a struct's field may be left nil.
func (g *generator) fill(v reflect.Value, depth int) {
	bits := g.Uint64() >> pick(g, 0, 0, 1, 9, 10, 11, 12, 32, 33, 56, 57, 64)
	switch v.Interface().(type) {
	case time.Time:
		v.Set(reflect.ValueOf(time.Unix(int64(bits>>28), int64(g.IntN(1e9))).In(pick(g, time.UTC, time.FixedZone("", 19800), time.FixedZone("", 3661)))))
		return
	case *big.Int:
		if v.Kind() == reflect.Pointer {
			v.Set(reflect.ValueOf(new(big.Int).Lsh(big.NewInt(int64(bits)|1), uint(g.IntN(200)))))
			return
		}
	}
	switch v.Kind() {
	case reflect.Bool:
		v.SetBool(g.IntN(2) == 0)
	case reflect.Int, reflect.Int8, reflect.Int16, reflect.Int32, reflect.Int64:
		v.SetInt(int64(bits) * pick[int64](g, 1, -1))
	case reflect.Uint, reflect.Uint8, reflect.Uint32, reflect.Uint64:
		v.SetUint(bits)
	case reflect.Float32, reflect.Float64:
		v.SetFloat(pick(g, 0, 2, g.NormFloat64(), float64(bits), math.Inf(1), math.SmallestNonzeroFloat64))
	case reflect.Complex128:
		v.SetComplex(complex(g.Float64(), float64(g.IntN(3))))
	case reflect.String:
		v.SetString(pick(g, "", "plain", "__proto__", "\ufeff世界😀", "\xff\xfe", string(make([]byte, g.IntN(300)))))
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		g.fill(v.Elem(), depth)
	case reflect.Slice, reflect.Array:
		if count := g.IntN(4); v.Kind() == reflect.Slice {
			v.Set(reflect.MakeSlice(v.Type(), count, count))
		}
		for i := range v.Len() {
			g.fill(v.Index(i), depth)
		}
	case reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
		for range g.IntN(4) {
			v.SetMapIndex(g.newValue(v.Type().Key(), depth), g.newValue(v.Type().Elem(), depth))
		}
	case reflect.Struct:
		for i := range v.NumField() {
			mayHoldPointers := v.Field(i).Kind() == reflect.Array || v.Field(i).Kind() == reflect.Struct
			if mayHoldPointers || g.IntN(3) > 0 {
				g.fill(v.Field(i), depth)
			}
		}
	case reflect.Interface:
		if depth > 0 {
			v.Set(g.newValue(g.concreteType(), depth-1))
		}
	}
}

// concreteType is often one that the stream has not seen, so that it is defined in the middle of a value.
func (g *generator) concreteType() reflect.Type {
	if g.IntN(2) == 0 {
		return pick(g, keyTypes...)
	}
	g.registered++
	name := fmt.Sprint("T", g.registered)
	concrete := reflect.StructOf([]reflect.StructField{{Name: name, Type: g.newType(2)}})
	gob.RegisterName(name, reflect.Zero(concrete).Interface())
	return concrete
}

func (g *generator) newValue(t reflect.Type, depth int) reflect.Value {
	v := reflect.New(t).Elem()
	g.fill(v, depth)
	return v
}

func decode(decoder *gob.Decoder, t reflect.Type) any {
	v := reflect.New(t)
	peer.Check(decoder.DecodeValue(v))
	return v.Interface()
}

func main() {
	if os.Args[1] == "trip" {
		var trip struct{ From, To struct{ Lat, Lng float64 } }
		peer.Check(gob.NewDecoder(os.Stdin).Decode(&trip))
		fmt.Println(trip)
		return
	}
	seed, count := peer.Must(strconv.Atoi(os.Args[2])), peer.Must(strconv.Atoi(os.Args[3]))
	g := &generator{Rand: rand.New(rand.NewPCG(uint64(seed), 0))}
	var stream bytes.Buffer
	encoder := gob.NewEncoder(&stream)
	types := make([]reflect.Type, count)
	for i := range types {
		types[i] = g.newType(3)
		peer.Check(encoder.EncodeValue(g.newValue(types[i], 3)))
	}
	if os.Args[1] == "write" {
		peer.Must(stream.WriteTo(os.Stdout))
		return
	}
	// Against what Go reads from its own stream, since gob itself turns an empty slice into nil.
	own, ours := gob.NewDecoder(&stream), gob.NewDecoder(os.Stdin)
	for i, t := range types {
		checks.Equal(fmt.Sprint("value ", i, " of type ", t), decode(ours, t), decode(own, t))
	}
	fmt.Println("ok")
}
