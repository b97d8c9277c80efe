package daemon

import (
	"net"
	"os"
	"strconv"
	"time"

	"go.uber.org/zap"
)

// notify tells the service manager of a change, if there is one (sd_notify(3)).
func (d *daemon) notify(state string) {
	socket := os.Getenv("NOTIFY_SOCKET")
	if socket == "" {
		return
	}
	conn, err := net.Dial("unixgram", socket)
	if err == nil {
		defer conn.Close()
		_ = conn.SetWriteDeadline(time.Now().Add(time.Second))
		_, err = conn.Write([]byte(state))
	}
	if err != nil {
		d.log.Warn("cannot notify the service manager", zap.Error(err))
	}
}

// watchdogInterval is half the time after which the service manager takes the daemon for dead, or 0.
func watchdogInterval() time.Duration {
	if pid := os.Getenv("WATCHDOG_PID"); pid != "" && pid != strconv.Itoa(os.Getpid()) {
		return 0
	}
	micros, _ := strconv.ParseInt(os.Getenv("WATCHDOG_USEC"), 10, 64)
	return time.Duration(micros) * time.Microsecond / 2
}
