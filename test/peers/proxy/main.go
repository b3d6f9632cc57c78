// An HTTP or SOCKS5 proxy that reaches one host, rpc.test, which is loopback and which only it can look up.
package main

import (
	"bufio"
	"context"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"flag"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httputil"

	"peers/internal/peer"
)

var (
	socks       = flag.Bool("socks", false, "speak SOCKS5")
	noTunnels   = flag.Bool("no-tunnels", false, "refuse CONNECT")
	credentials = flag.String("user", "", "demand this user:password")
)

func dial(_ context.Context, _, address string) (net.Conn, error) {
	host, port, _ := net.SplitHostPort(address)
	if host != "rpc.test" {
		return nil, errors.New("no route to " + host)
	}
	return net.Dial("tcp", "127.0.0.1:"+port)
}

func relay(near, far net.Conn) {
	go func() {
		io.Copy(far, near)
		far.Close()
	}()
	io.Copy(near, far)
	near.Close()
}

var forwarder = &httputil.ReverseProxy{Rewrite: func(*httputil.ProxyRequest) {}, Transport: &http.Transport{DialContext: dial}}

func serveHTTP(w http.ResponseWriter, r *http.Request) {
	wanted := "Basic " + base64.StdEncoding.EncodeToString([]byte(*credentials))
	switch {
	case *credentials != "" && r.Header.Get("Proxy-Authorization") != wanted:
		w.Header().Set("Proxy-Authenticate", "Basic")
		w.WriteHeader(http.StatusProxyAuthRequired)
	case r.Method != http.MethodConnect:
		forwarder.ServeHTTP(w, r)
	case *noTunnels:
		http.Error(w, "no tunnels here", http.StatusForbidden)
	default:
		far, err := dial(r.Context(), "tcp", r.Host)
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadGateway)
			return
		}
		near, _, _ := w.(http.Hijacker).Hijack()
		io.WriteString(near, "HTTP/1.1 200 Connection established\r\n\r\n")
		relay(near, far)
	}
}

func serveSocks(near net.Conn) {
	defer near.Close()
	reader := bufio.NewReader(near)
	read := func(size int) []byte {
		bytes := make([]byte, size)
		io.ReadFull(reader, bytes)
		return bytes
	}
	counted := func() string { return string(read(int(read(1)[0]))) }
	if read(1)[0] != 5 {
		return
	}
	counted()
	if *credentials == "" {
		near.Write([]byte{5, 0})
	} else {
		near.Write([]byte{5, 2})
		read(1)
		if counted()+":"+counted() != *credentials {
			near.Write([]byte{1, 1})
			return
		}
		near.Write([]byte{1, 0})
	}
	var host string
	switch kind := read(4)[3]; kind {
	case 3:
		host = counted()
	default:
		host = net.IP(read(4 * int(kind))).String()
	}
	port := binary.BigEndian.Uint16(read(2))
	far, err := dial(context.Background(), "tcp", net.JoinHostPort(host, fmt.Sprint(port)))
	if err != nil {
		near.Write([]byte{5, 4, 0, 1, 0, 0, 0, 0, 0, 0})
		return
	}
	near.Write([]byte{5, 0, 0, 1, 127, 0, 0, 1, 0, 0})
	relay(near, far)
}

func main() {
	flag.Parse()
	if *socks {
		peer.Each(peer.Listen(), serveSocks)
	}
	peer.Check(http.Serve(peer.Listen(), http.HandlerFunc(serveHTTP)))
}
