// An HTTP server with gorilla/rpc by POST, gorilla/websocket and net/rpc by CONNECT, which logs its requests.
package main

import (
	"compress/gzip"
	"context"
	"crypto/tls"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"net/http"
	"net/rpc"
	"strconv"
	"strings"
	"sync"

	gorilla "github.com/gorilla/rpc/v2"
	"github.com/gorilla/rpc/v2/json2"
	"github.com/gorilla/websocket"
	"github.com/sourcegraph/jsonrpc2"
	wsstream "github.com/sourcegraph/jsonrpc2/websocket"

	"peers/internal/peer"
	"peers/internal/service"
)

var (
	tls12 = flag.Bool("tls12", false, "speak no TLS later than 1.2")
	calls = gorilla.NewServer()
	mutex sync.Mutex
	log   = newLog()
)

// Log is what has happened since /log was last read.
type Log struct {
	Runs     int
	Requests []Request
}

type Request struct {
	Target  string
	Headers http.Header
}

func newLog() Log { return Log{Requests: []Request{}} }

func countRun() {
	mutex.Lock()
	defer mutex.Unlock()
	log.Runs++
}

type Args struct{ A, B int }

type Arith struct{}

func (Arith) Multiply(_ *http.Request, args *Args, reply *int) error {
	countRun()
	*reply = args.A * args.B
	return nil
}

func (Arith) NaN(_ *http.Request, _ *Args, reply *float64) error {
	countRun()
	*reply = math.NaN()
	return nil
}

func serveWebSocket(w http.ResponseWriter, r *http.Request) {
	socket, err := new(websocket.Upgrader).Upgrade(w, r, nil)
	if err != nil {
		return
	}
	handle := func(_ context.Context, _ *jsonrpc2.Conn, request *jsonrpc2.Request) (any, error) {
		var args struct {
			A, B, Code int
			Reason     string
		}
		json.Unmarshal(*request.Params, &args)
		if request.Method == "close" {
			socket.WriteMessage(websocket.CloseMessage, websocket.FormatCloseMessage(args.Code, args.Reason))
		}
		return args.A * args.B, nil
	}
	jsonrpc2.NewConn(context.Background(), wsstream.NewObjectStream(socket), jsonrpc2.HandlerWithError(handle))
}

// serveZeros answers with a compressed megabyte.
func serveZeros(w http.ResponseWriter) {
	w.Header().Set("Content-Encoding", "gzip")
	packer := gzip.NewWriter(w)
	defer packer.Close()
	fmt.Fprintf(packer, `{"jsonrpc":"2.0","id":1,"result":"%s"}`, strings.Repeat("0", 1<<20))
}

// route lets the query choose what happens before a request is served, so that every endpoint can show it.
func route(w http.ResponseWriter, r *http.Request) {
	query := r.URL.Query()
	status, _ := strconv.Atoi(query.Get("status"))
	user, password, _ := r.BasicAuth()
	switch {
	case strings.HasPrefix(r.URL.Path, "/private/") && user+":"+password != "ann:p@ss:wörd":
		w.Header().Set("WWW-Authenticate", `Basic realm="rpc"`)
		http.Error(w, "who are you?", http.StatusUnauthorized)
	case query.Has("to"):
		w.Header().Set("Location", query.Get("to"))
		w.WriteHeader(status)
	case status != 0:
		countRun()
		http.Error(w, "the work is done, but "+r.URL.RequestURI()+" is unhappy", status)
	case query.Has("zeros"):
		serveZeros(w)
	case strings.HasSuffix(r.URL.Path, "/ws"):
		serveWebSocket(w, r)
	case strings.HasSuffix(r.URL.Path, "/post"):
		calls.ServeHTTP(w, r)
	case strings.HasSuffix(r.URL.Path, "/connect"):
		rpc.DefaultServer.ServeHTTP(w, r)
	default:
		http.DefaultServeMux.ServeHTTP(w, r)
	}
}

func serve(w http.ResponseWriter, r *http.Request) {
	mutex.Lock()
	if r.URL.Path == "/log" {
		defer mutex.Unlock()
		json.NewEncoder(w).Encode(log)
		log = newLog()
		return
	}
	log.Requests = append(log.Requests, Request{r.RequestURI, r.Header})
	mutex.Unlock()
	route(w, r)
}

func main() {
	flag.Parse()
	calls.RegisterCodec(json2.NewCodec(), "application/json")
	peer.Check(calls.RegisterService(Arith{}, ""))
	peer.Check(rpc.Register(service.Arith{}))
	rpc.DefaultServer.HandleHTTP("/api/_goRPC_", "/api/debug/rpc")
	rpc.DefaultServer.HandleHTTP("/private/_goRPC_", "/private/methods")
	listener := peer.ListenPlain()
	if config := peer.TLS("server"); config != nil {
		if *tls12 {
			config.MaxVersion = tls.VersionTLS12
		}
		listener = tls.NewListener(listener, config)
	}
	peer.Check(http.Serve(listener, http.HandlerFunc(serve)))
}
