package daemon

import (
	"fmt"

	"golang.org/x/sys/unix"
)

// reloading carries the time, which Type=notify-reload requires.
func reloading() string {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_MONOTONIC, &now) // this clock always exists
	return fmt.Sprintf("RELOADING=1\nMONOTONIC_USEC=%d", now.Nano()/1000)
}
