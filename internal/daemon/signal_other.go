//go:build !unix

package daemon

import "os"

func notifyOfRestart(chan<- os.Signal) {}
