//go:build !linux

package bfd

import (
	"errors"
	"fmt"
	"net/netip"
)

var errNotLinux = fmt.Errorf("BFD's sockets need Linux: %w", errors.ErrUnsupported)

type sender struct{ port uint16 }

func openSender(Peer, uint16) (*sender, error) { return nil, errNotLinux }
func (*sender) send([]byte) error              { return errNotLinux }
func (*sender) close()                         {}

type receiver struct{}

func openReceiver(int, bool) (*receiver, error)               { return nil, errNotLinux }
func (*receiver) wait() bool                                  { return false }
func (*receiver) read([]byte) ([]byte, netip.Addr, int, bool) { return nil, netip.Addr{}, 0, false }
func (*receiver) close()                                      {}
