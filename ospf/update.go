package ospf

import (
	"bytes"
	"math"
	"slices"

	"github.com/gospf/gospf/ospf/internal/lsdb"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// plainAge drops DoNotAge, since we have no demand circuits, and takes anything past MaxAge as MaxAge.
func plainAge(age uint16) uint16 { return min(age&^packet.DoNotAge, packet.MaxAge) }

// receiveUpdate is §13.
func (n *neighbor) receiveUpdate(lsas []packet.LSA, unicast bool) {
	if !n.takesPartInFlooding() {
		return
	}
	for _, lsa := range lsas {
		if !n.receiveLSA(lsa, unicast) {
			break
		}
	}
	n.iface.acks.sendDirect(n)
}

// receiveLSA returns false if the rest of the packet must be dropped.
func (n *neighbor) receiveLSA(lsa packet.LSA, unicast bool) bool {
	i, e := n.iface, n.iface.e
	h := lsa.Header(e.version)
	h.Age = plainAge(h.Age)
	s := i.scopeOf(h.Type)
	if s == nil { // steps 2 and 3
		return true
	}
	held := s.db.Get(h.Key)
	if (held == nil || !bytes.Equal(lsa[2:], held.LSA[2:])) && !n.validLSA(lsa, h) { // step 1
		return true
	}
	requested := n.requests.find(h.Key) != nil
	r := &e.scratch.receipt
	*r = overlay.Receipt{LSAHeader: h, LSA: lsa, From: n, Unicast: unicast, Requested: requested}

	order := 1
	if held != nil {
		order = h.Compare(held.HeaderAt(e.now))
	}
	switch {
	case held == nil && h.Age == packet.MaxAge && e.exchanging == 0 && i.keepsFlush(h) == 0: // step 4
		r.Arrival = overlay.Unwanted
	case order > 0 && !requested && !i.hooks.Flooding.NoMinArrival && s.tooSoon(held):
		n.rememberAck(s, held, h)
		return true
	case order > 0: // step 5
		if r.LSA = slices.Clone(lsa); !n.receiveNewer(s, held, r, !requested) {
			return true
		}
	case order == 0: // step 7, before step 6 (erratum 3974)
		r.Arrival = overlay.Duplicate
		if n.acknowledged(held) {
			r.Arrival = overlay.ImpliedAck
		}
	case requested && (unicast || !i.unicastReplies): // step 6
		n.abortExchange("it sent an older %s than it described", h.Key)
		return false
	default: // step 8
		r.Arrival = overlay.Older
		n.sendBack(held)
	}
	n.acknowledge(r)
	return true
}

// validLSA checks an LSA's checksum and its body.
func (n *neighbor) validLSA(lsa packet.LSA, h packet.LSAHeader) bool {
	i := n.iface
	if !lsa.ChecksumOK() {
		i.reject(CauseChecksum, n.id, n.addr, "%s has a wrong checksum", h.Key)
		return false
	}
	if err := lsa.Validate(i.e.version); err != nil {
		i.reject(CauseMalformed, n.id, n.addr, "%s: %v", h.Key, err)
	} else if h.Seq == math.MinInt32 { // §12.1.6
		i.reject(CauseMalformed, n.id, n.addr, "%s has the reserved sequence number", h.Key)
	} else {
		return true
	}
	n.removeRequest(h.Key) // asking again would bring the same, and hold the neighbor in Loading
	return false
}

// tooSoon is step 5a.
func (s *floodScope) tooSoon(held *lsdb.Entry) bool {
	if held == nil || !held.Flooded {
		return false
	}
	_, arrival := s.limits()
	return s.e.now-held.Installed < arrival
}

// receiveNewer is steps 5b to 5f. It keeps the receipt's LSA, unless there is no room for it.
func (n *neighbor) receiveNewer(s *floodScope, held *lsdb.Entry, r *overlay.Receipt, flooded bool) bool {
	e := n.iface.e
	if held == nil && !e.hasRoomFor(r.Type) {
		e.databaseFull()
		n.requests.incomplete = n.requests.incomplete || r.Requested
		n.removeRequest(r.Key)
		return false
	}
	own := e.selfOriginated(r.Key) && !n.iface.isOtherRadios(r.Key)
	entry := &lsdb.Entry{LSA: r.LSA, LSAHeader: r.LSAHeader, Flooded: flooded && !own, Unicast: r.Unicast}
	e.counters.Received++
	r.Relayed = s.install(entry, n) // steps 5b to 5d
	if own {                        // step 5f
		s.receiveSelfOriginated(entry)
	}
	return true
}

// sendBack answers an older instance with ours (step 8).
func (n *neighbor) sendBack(held *lsdb.Entry) {
	i := n.iface
	wrapping := held.Flushed() && held.Seq == packet.MaxSeq
	recent := held.WasSent && i.e.now-held.Sent < i.cfg.MinLSArrival
	excused := i.hooks.Flooding.NoSendBack || i.hooks.Flooding.SendBackAdjacent && n.state < overlay.Exchange
	if wrapping || recent || excused {
		return
	}
	u := i.newUpdate(n)
	u.add(held)
	u.send()
}
