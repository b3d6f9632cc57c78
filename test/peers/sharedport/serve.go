// Package sharedport serves net/rpc on a port that other processes may hold too.
package sharedport

import (
	"context"
	"flag"
	"fmt"
	"net"
	"net/rpc"
	"os"
	"os/exec"
	"syscall"

	"golang.org/x/sys/unix"

	"peers/internal/peer"
)

var inherit = flag.Bool("inherit", false, "serve the socket that is descriptor 3")

func reusePort(_, _ string, conn syscall.RawConn) error {
	return conn.Control(func(fd uintptr) {
		peer.Check(unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_REUSEPORT, 1))
	})
}

func listen() net.Listener {
	if *inherit {
		return peer.Must(net.FileListener(os.NewFile(3, "inherited")))
	}
	config := net.ListenConfig{Control: reusePort}
	return peer.Must(config.Listen(context.Background(), "tcp", fmt.Sprint("127.0.0.1:", *peer.Port)))
}

// Serve also starts the command that follows the flags, if there is one, with the socket as descriptor 3.
func Serve() {
	flag.Parse()
	listener := listen()
	if flag.NArg() > 0 {
		child := exec.Command(flag.Arg(0), flag.Args()[1:]...)
		child.Stdin = os.Stdin
		child.ExtraFiles = []*os.File{peer.Must(listener.(*net.TCPListener).File())}
		peer.Check(child.Start())
	}
	peer.Announce(listener.Addr().String())
	rpc.Accept(listener)
}
