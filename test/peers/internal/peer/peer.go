// Package peer has what every test server does: listen on loopback, say where, and leave with its parent.
package peer

import (
	"crypto/tls"
	"crypto/x509"
	"flag"
	"fmt"
	"io"
	"log"
	"net"
	"os"
	"path/filepath"
	"sync"
)

var (
	Unix   = flag.String("unix", "", "listen on this socket instead of TCP")
	Port   = flag.Int("port", 0, "TCP port")
	Certs  = flag.String("tls", "", "folder with ca.pem, server.pem and client.pem, and their keys")
	Mutual = flag.Bool("mutual", false, "demand a client certificate")
	Dial   = flag.String("dial", "", "be a client of this address, and run the checks")
)

var accepted struct {
	sync.Mutex
	conns []net.Conn
}

type recording struct{ net.Listener }

func (l recording) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err == nil {
		accepted.Lock()
		defer accepted.Unlock()
		accepted.conns = append(accepted.conns, conn)
	}
	return conn, err
}

// Connections is how many connections have been accepted.
func Connections() int {
	accepted.Lock()
	defer accepted.Unlock()
	return len(accepted.conns)
}

// DropAll closes every connection, as a crash would.
func DropAll() {
	accepted.Lock()
	defer accepted.Unlock()
	for _, conn := range accepted.conns {
		conn.Close()
	}
}

// Must ends the program on an error.
func Must[T any](value T, err error) T {
	Check(err)
	return value
}

// Check ends the program on an error.
func Check(err error) {
	if err != nil {
		log.Output(2, err.Error())
		os.Exit(1)
	}
}

// Network is "unix" if -unix was given, else "tcp".
func Network() string {
	if *Unix != "" {
		return "unix"
	}
	return "tcp"
}

// Announce prints the address, and ends the program when stdin closes.
func Announce(address string) {
	fmt.Println(address)
	go func() {
		io.Copy(io.Discard, os.Stdin)
		os.Exit(0)
	}()
}

// ListenPlain listens without TLS.
func ListenPlain() net.Listener {
	address := *Unix
	if address == "" {
		address = fmt.Sprint("127.0.0.1:", *Port)
	}
	listener := Must(net.Listen(Network(), address))
	Announce(listener.Addr().String())
	return recording{listener}
}

// Listen listens as the flags say.
func Listen() net.Listener {
	if *Certs == "" {
		return ListenPlain()
	}
	return tls.NewListener(ListenPlain(), TLS("server"))
}

// TLS is the configuration for "server" or "client"; nil without -tls.
func TLS(side string) *tls.Config {
	if *Certs == "" {
		return nil
	}
	file := func(name string) string { return filepath.Join(*Certs, name) }
	pool := x509.NewCertPool()
	pool.AppendCertsFromPEM(Must(os.ReadFile(file("ca.pem"))))
	config := &tls.Config{RootCAs: pool, ClientCAs: pool, ServerName: "localhost"}
	if side == "server" || *Mutual {
		config.Certificates = []tls.Certificate{Must(tls.LoadX509KeyPair(file(side+".pem"), file(side+".key")))}
	}
	if *Mutual {
		config.ClientAuth = tls.RequireAndVerifyClientCert
	}
	return config
}

// Connect dials as the flags say.
func Connect() net.Conn {
	conn := Must(net.Dial(Network(), *Dial))
	if *Certs != "" {
		return tls.Client(conn, TLS("client"))
	}
	return conn
}

// Each serves every connection in its own goroutine.
func Each(listener net.Listener, serve func(net.Conn)) {
	for {
		go serve(Must(listener.Accept()))
	}
}
