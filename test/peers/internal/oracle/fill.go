package oracle

import (
	"encoding/json"
	"log/slog"
	"math"
	"math/big"
	"math/rand"
	"net"
	"net/netip"
	"net/url"
	"reflect"
	"time"

	"github.com/google/uuid"
	"github.com/shopspring/decimal"

	"peers/internal/peer"
)

const maxDepth = 5

// Some of these look like other things: a number, a time, base64, null.
var words = []string{"a", "test", "7", "é世", "two words", "2020-01-01T00:00:00Z", "AQI=", "null", "<&>"}

// samples are for the types that cannot be filled field by field.
var samples = byType(
	time.Unix(1e9, 123456789).UTC(), time.Unix(1714979289, 0).In(time.FixedZone("", 19800)), time.Unix(-1e9, 0).UTC(),
	*big.NewInt(5), *new(big.Int).Lsh(big.NewInt(-1), 100), *big.NewRat(-1, 3), *big.NewRat(4, 1), *big.NewFloat(1.5),
	*peer.Must(url.Parse("https://example.com:8080/a%20b/c?q=1#top")), *peer.Must(url.Parse("mailto:ada@example.com")),
	*peer.Must(url.Parse("/a%2Fb")),
	net.ParseIP("192.168.0.22"), net.ParseIP("2001:db8::1"), net.IP{10, 1, 2, 3},
	netip.MustParseAddr("10.1.2.3"), netip.MustParseAddr("fe80::1234:5678:9abc"), netip.MustParseAddr("fe80::1%eth0"),
	netip.MustParsePrefix("10.0.0.0/8"), netip.MustParsePrefix("2001:db8::/32"),
	netip.MustParseAddrPort("10.1.2.3:443"), netip.MustParseAddrPort("[::1]:80"),
	uuid.MustParse("6ba7b810-9dad-11d1-80b4-00c04fd430c8"),
	decimal.RequireFromString("19.99"), decimal.RequireFromString("-0.000000000000000000012"), decimal.New(12, 3),
	decimal.NewNullDecimal(decimal.RequireFromString("2.50")),
	slog.LevelWarn, slog.LevelDebug, slog.LevelError+2,
	json.RawMessage(`{"a":[1,2]}`), json.RawMessage(`"done"`), json.RawMessage(`7`),
	json.Number("12.5"), json.Number("9007199254740993"),
)

var inInterfaces = []any{7, -300, 0.5, 1234567.125, "s", true}

// Uses lets an interface hold the types of values, which must be registered with gob.
func Uses(values ...any) {
	for _, value := range values {
		registered = append(registered, reflect.TypeOf(value))
	}
}

var registered []reflect.Type

func byType(values ...any) map[reflect.Type][]any {
	table := map[reflect.Type][]any{}
	for _, value := range values {
		table[reflect.TypeOf(value)] = append(table[reflect.TypeOf(value)], value)
	}
	return table
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.Intn(len(choices))] }

// fill gives v a sparse random value: about half of each struct's fields stay zero.
func fill(v reflect.Value, random *rand.Rand, depth int) {
	if choices, ok := samples[v.Type()]; ok {
		v.Set(reflect.ValueOf(pick(random, choices...)))
		return
	}
	switch v.Kind() {
	case reflect.Bool:
		v.SetBool(random.Intn(4) > 0)
	case reflect.Int, reflect.Int8, reflect.Int16, reflect.Int32, reflect.Int64:
		most := int64(math.MaxInt64) >> (64 - v.Type().Bits())
		v.SetInt(pick(random, 0, 1, 2, 7, -1, 100, most, -most-1))
	case reflect.Uint, reflect.Uint8, reflect.Uint16, reflect.Uint32, reflect.Uint64, reflect.Uintptr:
		v.SetUint(pick(random, 0, 1, 2, 7, 200, uint64(math.MaxUint64)>>(64-v.Type().Bits())))
	case reflect.Float32, reflect.Float64:
		v.SetFloat(pick(random, 7, -0.5, 0.1, 1e20, 1234567.125))
	case reflect.Complex64, reflect.Complex128:
		v.SetComplex(1 + 2i)
	case reflect.String:
		v.SetString(pick(random, words...))
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem(), random, depth)
	case reflect.Struct:
		fillStruct(v, random, depth+1)
	case reflect.Slice, reflect.Array, reflect.Map:
		fillContainer(v, random, depth+1)
	case reflect.Interface:
		fillInterface(v, random, depth+1)
	}
}

func fillStruct(v reflect.Value, random *rand.Rand, depth int) {
	// A wide struct gets a handful of fields, as a person would give it.
	share := min(0.6, 6/float64(v.NumField()*depth))
	for field, value := range v.Fields() {
		promotes := field.Anonymous && value.Kind() == reflect.Struct
		if depth > maxDepth || random.Float64() > share {
			continue
		}
		if field.IsExported() {
			fill(value, random, depth)
		} else if promotes {
			fillStruct(value, random, depth)
		}
	}
}

func fillContainer(v reflect.Value, random *rand.Rand, depth int) {
	size := random.Intn(3)
	if depth > maxDepth {
		size = 0
	}
	switch v.Kind() {
	case reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
		for range size {
			key, item := reflect.New(v.Type().Key()).Elem(), reflect.New(v.Type().Elem()).Elem()
			fill(key, random, depth)
			fill(item, random, depth)
			if key.Comparable() {
				v.SetMapIndex(key, item)
			}
		}
		return
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), size, size))
	}
	for i := range min(v.Len(), 32) {
		fill(v.Index(i), random, depth)
	}
}

func fillInterface(v reflect.Value, random *rand.Rand, depth int) {
	var fitting []reflect.Type
	for _, concrete := range registered {
		if *protocol == "gob" && depth <= maxDepth && concrete.Implements(v.Type()) {
			fitting = append(fitting, concrete)
		}
	}
	if v.NumMethod() == 0 && (len(fitting) == 0 || random.Intn(2) == 0) {
		v.Set(reflect.ValueOf(pick(random, inInterfaces...)))
	} else if len(fitting) > 0 {
		concrete := reflect.New(pick(random, fitting...)).Elem()
		fill(concrete, random, depth)
		v.Set(concrete)
	}
}
