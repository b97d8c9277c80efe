package control

import (
	"cmp"
	"syscall"
)

// makePrivate sets the mode before the socket has a name, so that there is no moment when others can open it.
func makePrivate(_, _ string, c syscall.RawConn) error {
	var err error
	outer := c.Control(func(fd uintptr) { err = syscall.Fchmod(int(fd), 0o600) })
	return cmp.Or(outer, err)
}
