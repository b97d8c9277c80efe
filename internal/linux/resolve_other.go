//go:build !linux

package linux

import (
	"net"
	"net/netip"
)

// Resolve fails.
func Resolve(int, []netip.Addr) (map[netip.Addr]net.HardwareAddr, error) { return nil, errNotLinux }
