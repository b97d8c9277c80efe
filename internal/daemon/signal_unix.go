//go:build unix

package daemon

import (
	"os"
	"os/signal"
	"syscall"
)

// notifyOfRestart relays the signal that asks for a graceful restart.
func notifyOfRestart(c chan<- os.Signal) { signal.Notify(c, syscall.SIGUSR2) }
