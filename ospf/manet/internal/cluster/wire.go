package cluster

import (
	"encoding/binary"

	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/packet"
)

// announcement is the payload of the cluster TLV.
type announcement struct {
	head     packet.RouterID
	nearby   []Nearby
	gateways []Gateway
}

const (
	fixedLen   = 6
	nearbyLen  = 7
	gatewayLen = 8
	// maxClusters bounds each list. In a plane fewer than 50 heads fit within three hops of one.
	maxClusters = 48
	flagDirect  = 0x01
)

func (a *announcement) append(b []byte) []byte {
	b = append(radio.AppendID(b, a.head), byte(len(a.nearby)), byte(len(a.gateways)))
	for _, n := range a.nearby {
		var flags byte
		if n.Direct {
			flags = flagDirect
		}
		b = append(binary.BigEndian.AppendUint16(radio.AppendID(b, n.Head), n.Cost), flags)
	}
	for _, g := range a.gateways {
		b = radio.AppendID(radio.AppendID(b, g.ID), g.Toward)
	}
	return b
}

// parse reuses the announcement's lists. It changes nothing if b is cut short.
func (a *announcement) parse(b []byte) bool {
	if len(b) < fixedLen || len(b) < fixedLen+nearbyLen*int(b[4])+gatewayLen*int(b[5]) {
		return false
	}
	a.head, a.nearby, a.gateways = radio.ID(b), a.nearby[:0], a.gateways[:0]
	rest := b[fixedLen:]
	for range b[4] {
		a.nearby = append(a.nearby, Nearby{radio.ID(rest), binary.BigEndian.Uint16(rest[4:]), rest[6]&flagDirect != 0})
		rest = rest[nearbyLen:]
	}
	for range b[5] {
		a.gateways = append(a.gateways, Gateway{radio.ID(rest), radio.ID(rest[4:])})
		rest = rest[gatewayLen:]
	}
	return true
}
