package main

import (
	"bytes"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// A private TLV begins with an enterprise number (RFC 5613 §2.6), here the one for examples (RFC 5612).
// A version byte and the charge follow.
const chargeTLV = 0xBA77

var chargeHead = []byte{0, 0, 0x7E, 0xD9, 1}

const (
	lowCharge  = 20 // percent
	lowPenalty = 10 // times the usual cost
)

// battery is the overlay's Spec. It steers traffic around routers whose battery is low.
type battery struct {
	percent *atomic.Uint32 // set from outside the engine's goroutine
}

func (battery) String() string { return "battery" }

func (battery) New(a overlay.Area) overlay.Overlay { return &batteryArea{a} }

// batteryArea is the overlay of one area.
type batteryArea struct{ area overlay.Area }

func (*batteryArea) Hooks() overlay.AreaHooks { return overlay.AreaHooks{} }

func (a *batteryArea) Attach(link overlay.Link, spec overlay.Spec) (overlay.LinkHooks, error) {
	own, ok := spec.(battery)
	if !ok {
		return overlay.LinkHooks{}, fmt.Errorf("%s cannot share an area with the battery overlay", spec)
	}
	l := &batteryLink{battery: own, area: a.area, link: link, low: map[overlay.Neighbor]bool{}}
	return overlay.LinkHooks{WriteHello: l, ReadHello: l, Neighbors: l, Cost: l}, nil
}

func (*batteryArea) Detach(overlay.Link) {}

// batteryLink is its part for one interface.
type batteryLink struct {
	battery
	area overlay.Area
	link overlay.Link
	low  map[overlay.Neighbor]bool
}

func (l *batteryLink) WriteHello(h *overlay.OutgoingHello) {
	h.TLVs = append(h.TLVs, packet.TLV{Type: chargeTLV, Value: append(slices.Clip(chargeHead), byte(l.percent.Load()))})
}

func (l *batteryLink) ReadHello(n overlay.Neighbor, h *overlay.IncomingHello) {
	for _, tlv := range h.TLVs {
		charge, ours := bytes.CutPrefix(tlv.Value, chargeHead)
		if tlv.Type != chargeTLV || !ours || len(charge) != 1 {
			continue
		}
		if low := charge[0] < lowCharge; low != l.low[n] {
			l.low[n] = low
			l.area.Changed(overlay.ChangedLinks | overlay.ChangedGraph)
		}
	}
}

func (l *batteryLink) NeighborChanged(n overlay.Neighbor, _ overlay.State) {
	if n.State() == overlay.Down {
		delete(l.low, n)
	}
}

func (l *batteryLink) Cost(n overlay.Neighbor) uint16 {
	cost := uint32(l.link.Settings().Cost)
	if l.low[n] {
		cost *= lowPenalty
	}
	return uint16(min(cost, 0xffff))
}
