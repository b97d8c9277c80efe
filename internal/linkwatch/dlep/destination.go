package dlep

import (
	"net"
	"net/netip"
	"slices"
	"time"
)

// maxLatency keeps a latency within a [time.Duration].
const maxLatency = 24 * time.Hour

// Metrics describe the link to a destination (§13.12 to §13.20). Zero is unknown, which is how modems use it.
type Metrics struct {
	MaxRateReceive, MaxRateTransmit uint64 // in bit/s
	RateReceive, RateTransmit       uint64
	Latency                         time.Duration
	// These are percentages. One that falls to 0 after the session's start is given as 1.
	Resources, QualityReceive, QualityTransmit uint8
	MTU                                        uint16
}

// merge takes the metrics that a message has, and keeps the others (§6).
func (m *Metrics) merge(from Message) {
	least := uint8(1)
	if from.Type == SessionInitializationResponse { // it must declare each metric, known or not
		least = 0
	}
	for _, i := range from.Items {
		switch i.Type {
		case ItemMaxRateReceive:
			m.MaxRateReceive = be.Uint64(i.Value)
		case ItemMaxRateTransmit:
			m.MaxRateTransmit = be.Uint64(i.Value)
		case ItemRateReceive:
			m.RateReceive = be.Uint64(i.Value)
		case ItemRateTransmit:
			m.RateTransmit = be.Uint64(i.Value)
		case ItemLatency:
			m.Latency = time.Duration(min(be.Uint64(i.Value), uint64(maxLatency.Microseconds()))) * time.Microsecond
		case ItemResources:
			m.Resources = max(i.Value[0], least)
		case ItemQualityReceive:
			m.QualityReceive = max(i.Value[0], least)
		case ItemQualityTransmit:
			m.QualityTransmit = max(i.Value[0], least)
		case ItemMTU:
			m.MTU = be.Uint16(i.Value)
		}
	}
}

// Reach is what the modem says of a destination.
type Reach uint8

// A destination is up, or down, or no longer spoken of because the session has ended.
const (
	Unknown Reach = iota
	Up
	Down
)

// Destination is a station that the modem has announced.
type Destination struct {
	MAC   net.HardwareAddr
	Reach Reach
	Addrs []netip.Addr // never changed, so it may be kept
	Metrics
}

// merge takes a message's metrics, and adds and drops its addresses (§13.8, §13.9).
func (d *Destination) merge(from Message) {
	const add = 0x01
	d.Metrics.merge(from)
	d.Addrs = slices.Clone(d.Addrs)
	for _, i := range from.Items {
		if i.Type != ItemIPv4Address && i.Type != ItemIPv6Address {
			continue
		}
		addr, _ := netip.AddrFromSlice(i.Value[1:])
		d.Addrs = slices.DeleteFunc(d.Addrs, func(a netip.Addr) bool { return a == addr })
		if i.Value[0]&add != 0 && len(d.Addrs) < MaxAddrs {
			d.Addrs = append(d.Addrs, addr)
		}
	}
}
