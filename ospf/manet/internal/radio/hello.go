package radio

import (
	"fmt"
	"iter"
	"math"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// HelloPart is a part that speaks in Hellos. They write in the order that they were added, and read in reverse.
// Parts do their selecting as they write, so that work grows with Hellos sent and not with Hellos heard.
type HelloPart interface {
	// Size bounds the bytes that it adds to a Hello: once, and for each neighbor.
	Size() (fixed, each int)
	WriteHello(*overlay.OutgoingHello)
	ReadHello(*Peer, *overlay.IncomingHello)
}

// PartsOf yields a router's Hello parts of one type, which is how a part finds itself on other interfaces.
func PartsOf[T HelloPart](r *Router) iter.Seq[T] {
	return func(yield func(T) bool) {
		for _, i := range r.Ifaces {
			for _, s := range i.HelloParts {
				if s, ok := s.(T); ok && !yield(s) {
					return
				}
			}
		}
	}
}

// Admit refuses a neighbor that Hellos would have no room for, and so keeps those that we have.
func (i *Iface) Admit(packet.RouterID, netip.Addr) bool {
	limit := math.MaxInt
	for _, other := range i.Router.Ifaces {
		limit = min(limit, other.Capacity())
	}
	if len(i.Router.peers) < limit {
		return true
	}
	i.Link.Warn(0, fmt.Errorf("a Hello has room for only %d neighbors, so further ones are ignored: "+
		"raise the MTU, or lower the radio's power", limit))
	return false
}

// Capacity is the number of neighbors that a Hello has room for. It counts peers on all interfaces,
// since RFC 5449's PMPR TLV lists them all.
func (i *Iface) Capacity() int {
	room, each := i.Link.Settings().HelloRoom, IDLen
	for _, s := range i.HelloParts {
		fixed, more := s.Size()
		room, each = room-fixed, each+more
	}
	if listedInTLVs := each > IDLen; listedInTLVs {
		return min(room/each, math.MaxUint8) // their counts are single bytes
	}
	return room / each
}

// WriteHello has each part select and write, and then has the engine follow what they chose.
func (i *Iface) WriteHello(h *overlay.OutgoingHello) {
	if cost := i.Link.Settings().Cost; cost != i.cost {
		i.cost = cost
		i.Router.costsChanged()
	}
	for _, s := range i.HelloParts {
		s.WriteHello(h)
	}
	i.review()
	i.Router.Synced.publish() // wired neighbors change without notice
	i.LinkLSA.send(i)
	h.Next -= i.Jitter(h.Next / 10) // RFC 5148 §5.1
}

// ReadHello implements [overlay.HelloReader].
func (i *Iface) ReadHello(n overlay.Neighbor, h *overlay.IncomingHello) {
	if AcceptTuned(h); h.Refuse != nil {
		return
	}
	p := i.peer(n)
	for _, s := range slices.Backward(i.HelloParts) {
		s.ReadHello(p, h)
	}
}
