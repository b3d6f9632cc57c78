// A cgrates/birpc server that calls its clients back, or a client that checks ours.
package main

import (
	"flag"
	"io"
	"net"

	"github.com/cgrates/birpc"
	"github.com/cgrates/birpc/context"
	"github.com/cgrates/birpc/jsonrpc"

	"peers/internal/birpcs"
	"peers/internal/peer"
	"peers/internal/service"
)

var (
	codecName = flag.String("codec", "gob", "gob or json")
	oneWay    = flag.Bool("oneway", false, "use the module's plain server, which cannot call back")
	lenient   = flag.Bool("lenient", false, "ignore decoding errors, so that the method runs anyway")
	welcome   = flag.Bool("welcome", false, "call Client.Confirm as soon as a client connects")
	scenario  = flag.String("scenario", "checks", "as a client: checks, twoway or start")
)

type Job struct{ Name string }

type Question struct{ Question string }

// Work counts each run under the job's name, which Test.Peek reads.
type Work struct{}

// Start asks the client's Client.Confirm, and reports its answer.
func (Work) Start(ctx *context.Context, job Job, reply *string) error {
	service.Bump(job.Name, 1)
	var answer string
	if err := ctx.Client.Call(ctx, "Client.Confirm", Question{"start " + job.Name + "?"}, &answer); err != nil {
		return err
	}
	*reply = "started " + job.Name + ": " + answer
	return nil
}

// Wait lasts until it is cancelled, which it counts under "cancelled:" and the job's name.
func (Work) Wait(ctx *context.Context, job Job, _ *string) error {
	service.Bump(job.Name, 1)
	<-ctx.Done()
	service.Bump("cancelled:"+job.Name, 1)
	return ctx.Err()
}

// Withdraw asks the client's Client.Confirm, and gives that call up at once.
func (Work) Withdraw(ctx *context.Context, job Job, reply *string) error {
	brief, cancel := context.WithCancel(ctx)
	cancel()
	*reply = "withdrawn"
	ctx.Client.Call(brief, "Client.Confirm", Question{job.Name}, new(string))
	return nil
}

type lenientCodec struct{ birpc.BirpcCodec }

func (c lenientCodec) ReadRequestBody(body any) error {
	c.BirpcCodec.ReadRequestBody(body)
	return nil
}

func newCodec(conn io.ReadWriteCloser) birpc.BirpcCodec {
	switch {
	case *codecName == "json":
		return jsonrpc.NewJSONBirpcCodec(conn)
	case *lenient:
		return lenientCodec{birpc.NewGobBirpcCodec(conn)}
	}
	return birpc.NewGobBirpcCodec(conn)
}

func main() {
	flag.Parse()
	switch {
	case *peer.Dial != "":
		runClient()
	case *oneWay:
		server := birpc.NewServer()
		peer.Check(server.Register(birpcs.Adapt(service.Arith{})))
		peer.Check(server.Accept(peer.Listen()))
	default:
		serve()
	}
}

func serve() {
	server := birpcs.Server(service.Arith{}, service.Test{})
	peer.Check(server.Register(Work{}))
	peer.Check(server.RegisterName("Jobs", Work{}))
	if *welcome {
		server.OnConnect(func(client birpc.ClientConnector) {
			client.Call(context.Background(), "Client.Confirm", Question{"welcome?"}, new(string))
		})
	}
	peer.Each(peer.Listen(), func(conn net.Conn) { server.ServeCodec(newCodec(conn)) })
}
