package linux

import (
	"errors"
	"net"
)

// ErrNotWireless says that the kernel keeps no Wi-Fi stations for an interface, or for any.
var ErrNotWireless = errors.New("not a Wi-Fi interface")

// Station is what a Wi-Fi driver knows of a radio that it reaches. What it does not tell is zero.
type Station struct {
	HardwareAddr net.HardwareAddr
	Signal       int8 // in dBm
	// BitRate is that of the last frame sent, and Throughput what the rate control expects. Both are in bit/s.
	BitRate, Throughput uint64
	// Sent counts unicast frames, and Failed those that were given up after all retries.
	Sent, Failed uint32
}
