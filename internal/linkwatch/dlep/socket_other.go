//go:build !linux

package dlep

import (
	"errors"
	"fmt"
	"syscall"
)

func (Config) control(string, string, syscall.RawConn) error {
	return fmt.Errorf("DLEP's sockets need Linux: %w", errors.ErrUnsupported)
}

func singleHop([]byte) bool { return false }
