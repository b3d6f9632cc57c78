// Stores gob as a web application does. It has no RPC methods, and prints one JSON object of its samples.
package main

import (
	"bytes"
	"compress/gzip"
	"compress/zlib"
	"encoding/gob"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"time"

	"github.com/gorilla/securecookie"

	"peers/internal/peer"
	"peers/stored/archive"
)

type Visit struct {
	Path  string
	From  net.IP
	Share float32
	Limit *int
	At    time.Time `json:"visited_at"`
}

func encoded(values ...any) []byte {
	var out bytes.Buffer
	encoder := gob.NewEncoder(&out)
	for _, value := range values {
		peer.Check(encoder.Encode(value))
	}
	return out.Bytes()
}

func compressed[W io.WriteCloser](data []byte, open func(io.Writer) W) []byte {
	var out bytes.Buffer
	writer := open(&out)
	peer.Must(writer.Write(data))
	peer.Check(writer.Close())
	return out.Bytes()
}

func cookie(codec *securecookie.SecureCookie, value any) []byte {
	return []byte(peer.Must(codec.Encode("session", value)))
}

func main() {
	gob.Register(Visit{})
	visit := Visit{"/café", net.IPv4(192, 0, 2, 7), 0.1, nil, time.Unix(1700000000, 0).UTC()}
	raw := encoded(visit)
	hashKey, blockKey := bytes.Repeat([]byte("h"), 32), bytes.Repeat([]byte("b"), 32)
	// This is the map that gorilla/sessions keeps.
	session := cookie(securecookie.New(hashKey, nil), map[any]any{"user": "ada", "last": visit})
	header := http.Cookie{Name: "session", Value: string(session), Path: "/", MaxAge: 3600, HttpOnly: true}
	peer.Check(json.NewEncoder(os.Stdout).Encode(map[string][]byte{
		"raw":        raw,
		"second":     encoded(Visit{Path: "/b"}),
		"byHost":     encoded(map[string][]*Visit{"a": {&visit}}),
		"archived":   encoded(archive.Visit{Path: "/old"}),
		"gzip":       compressed(raw, gzip.NewWriter),
		"zlib":       compressed(raw, zlib.NewWriter),
		"dump":       []byte(hex.Dump(raw)),
		"%q":         fmt.Appendf(nil, "%q\n", raw),
		"%v":         fmt.Appendf(nil, "%v\n", raw),
		"%#v":        fmt.Appendf(nil, "%#v\n", raw),
		"% X":        fmt.Appendf(nil, "% X\n", raw),
		"cookie":     session,
		"setCookie":  []byte("Set-Cookie: " + header.String()),
		"encrypted":  cookie(securecookie.New(hashKey, blockKey), visit),
		"jsonCookie": cookie(securecookie.New(hashKey, nil).SetSerializer(securecookie.JSONEncoder{}), "ada"),
	}))
}
