// Command gospfd is the OSPF daemon.
package main

import (
	"os"

	"github.com/gospf/gospf/internal/daemon"
)

func main() {
	os.Exit(daemon.Main(os.Args[1:]))
}
