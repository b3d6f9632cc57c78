// Prints the body that Go's HTTP client reads from a URL, and fails if it cannot read all of it.
package main

import (
	"io"
	"net/http"
	"os"

	"peers/internal/peer"
)

func main() {
	response := peer.Must(http.Get(os.Args[1]))
	peer.Must(os.Stdout.Write(peer.Must(io.ReadAll(response.Body))))
}
