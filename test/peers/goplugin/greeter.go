package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net/rpc"
	"os"
	"os/exec"
	"strings"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
)

var dispensed atomic.Int64

// GreeterPlugin makes a new object for each Dispense.
type GreeterPlugin struct{ greeting string }

func (p GreeterPlugin) Server(broker *plugin.MuxBroker) (any, error) {
	dispensed.Add(1)
	return &GreeterRPCServer{greeting: p.greeting, broker: broker}, nil
}

func (GreeterPlugin) Client(broker *plugin.MuxBroker, client *rpc.Client) (any, error) {
	return dispensedObject{client, broker}, nil
}

type dispensedObject struct {
	*rpc.Client
	broker *plugin.MuxBroker
}

type grpcPlugin struct{ plugin.NetRPCUnsupportedPlugin }

func (grpcPlugin) GRPCServer(*plugin.GRPCBroker, *grpc.Server) error { return nil }

func (grpcPlugin) GRPCClient(context.Context, *plugin.GRPCBroker, *grpc.ClientConn) (any, error) {
	return nil, nil
}

// GreeterRPCServer is served under the name Plugin.
type GreeterRPCServer struct {
	greeting string
	broker   *plugin.MuxBroker
	count    atomic.Int64
}

type WelcomeArgs struct {
	Directory uint32
	UserID    int
}

type unregistered struct{ N int }

func (s *GreeterRPCServer) Greet(_ any, reply *string) error {
	*reply = s.greeting + "!"
	return nil
}

func (s *GreeterRPCServer) Echo(text string, reply *string) error { *reply = text; return nil }

func (s *GreeterRPCServer) Forget(_ string, _ *any) error { return nil }

func (s *GreeterRPCServer) Fail(text string, _ *string) error { return errors.New(text) }

func (s *GreeterRPCServer) Count(_ any, reply *int64) error { *reply = s.count.Add(1); return nil }

func (s *GreeterRPCServer) Dispensed(_ any, reply *int64) error {
	*reply = dispensed.Load()
	return nil
}

func (s *GreeterRPCServer) Pid(_ any, reply *int) error { *reply = os.Getpid(); return nil }

func (s *GreeterRPCServer) Getenv(name string, reply *string) error {
	*reply = os.Getenv(name)
	return nil
}

// Spawn leaves a child behind, and replies with its process id.
func (s *GreeterRPCServer) Spawn(_ any, reply *int) error {
	child := exec.Command("sleep", "60")
	if err := child.Start(); err != nil {
		return err
	}
	*reply = child.Process.Pid
	return nil
}

func (s *GreeterRPCServer) Hang(_ any, _ *int) error {
	log.Print("hanging")
	time.Sleep(time.Minute)
	return nil
}

func (s *GreeterRPCServer) Panic(text string, _ *int) error { panic(text) }

// Unencodable makes net/rpc close the object's stream.
func (s *GreeterRPCServer) Unencodable(_ any, reply *any) error { *reply = unregistered{1}; return nil }

// Say prints in each of the three ways that reach a host.
func (s *GreeterRPCServer) Say(text string, _ *int) error {
	fmt.Println("out", text)
	fmt.Fprintln(os.Stderr, "err", text)
	log.Print("log ", text)
	return nil
}

func (s *GreeterRPCServer) Flood(lines int, _ *int) error {
	_, err := fmt.Print(strings.Repeat(strings.Repeat("x", 99)+"\n", lines))
	return err
}

// Welcome asks the host for a user's name.
func (s *GreeterRPCServer) Welcome(args WelcomeArgs, reply *string) error {
	conn, err := s.broker.Dial(args.Directory)
	if err != nil {
		return err
	}
	directory := rpc.NewClient(conn)
	defer directory.Close()
	var name string
	if err := directory.Call("Plugin.Name", args.UserID, &name); err != nil {
		return err
	}
	*reply = s.greeting + ", " + name + "!"
	return nil
}

// Another replies with the broker id of a second object.
func (s *GreeterRPCServer) Another(greeting string, id *uint32) error {
	*id = s.broker.NextId()
	go s.broker.AcceptAndServe(*id, &GreeterRPCServer{greeting: greeting, broker: s.broker})
	return nil
}
