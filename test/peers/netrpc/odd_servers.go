package main

import (
	"crypto/tls"
	"encoding/gob"
	"errors"
	"io"
	"net"
	"net/rpc"
	"slices"
	"strings"

	"peers/internal/peer"
)

// gobCodec stands in for net/rpc's own, which is not exported, in servers that wrap it.
type gobCodec struct {
	io.Closer
	in  *gob.Decoder
	out *gob.Encoder
}

func newGobCodec(conn io.ReadWriteCloser) rpc.ServerCodec {
	return gobCodec{conn, gob.NewDecoder(conn), gob.NewEncoder(conn)}
}

func (c gobCodec) ReadRequestHeader(header *rpc.Request) error { return c.in.Decode(header) }

func (c gobCodec) ReadRequestBody(body any) error {
	err := c.in.Decode(body)
	if *lenient {
		return nil
	}
	if err != nil && *reword != "" {
		return errors.New(strings.ReplaceAll(*reword, "%s", err.Error()))
	}
	return err
}

func (c gobCodec) WriteResponse(header *rpc.Response, body any) error {
	return errors.Join(c.out.Encode(header), c.out.Encode(body))
}

type chunked struct{ net.Conn }

func (c chunked) Write(data []byte) (int, error) {
	for piece := range slices.Chunk(data, *chunk) {
		if _, err := c.Conn.Write(piece); err != nil {
			return 0, err
		}
	}
	return len(data), nil
}

// serveSelected shares a port between protocols by a first byte, as Consul and Nomad do.
func serveSelected(conn net.Conn) {
	wantRPC, wantTLS := byte(0), byte(3)
	if *selector == "nomad" {
		wantRPC, wantTLS = 1, 4
	}
	first := []byte{0xff}
	conn.Read(first)
	_, isSecure := conn.(*tls.Conn)
	switch {
	case first[0] == wantTLS && *peer.Certs != "":
		serveSelected(tls.Server(conn, peer.TLS("server")))
	case first[0] == wantRPC && isSecure == (*peer.Certs != ""):
		serve(conn)
	default:
		conn.Close()
	}
}
