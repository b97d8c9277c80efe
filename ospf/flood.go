package ospf

import (
	"github.com/gospf/gospf/ospf/internal/lsdb"
	"github.com/gospf/gospf/ospf/overlay"
)

// floodOf describes an instance to a hook.
func (e *Engine) floodOf(entry *lsdb.Entry, from *neighbor) *overlay.Flood {
	f := &e.scratch.flood
	*f = overlay.Flood{LSAHeader: entry.HeaderAt(e.now), LSA: entry.LSA, Unicast: entry.Unicast}
	if from != nil {
		f.From = from
	}
	return f
}

// flood is §13.3 for one interface. It reports whether the LSA goes out without delay.
func (i *iface) flood(s *floodScope, entry *lsdb.Entry, from *neighbor) bool {
	passed, needed := i.passesOn(s, entry), false
	for _, n := range i.neighbors { // step 1
		switch {
		case n.state < overlay.Exchange:
		case n.holdsAsNew(entry), n == from, !passed:
		case i.pair && from != nil && n.id == from.id && !i.e.isRouterLSAOf(entry.Key, n.id): // the sender again, over a parallel link
		case n.expectAck(entry, from):
			needed = true
		}
		needed = needed || passed && n != from && i.hooks.Flooding.FromTwoWay && n.takesPartInFlooding()
	}
	switch {
	case !needed: // step 2
		return false
	case i.hooks.Relay != nil:
		return i.relays.relay(entry, from, i.hooks.Relay.Relay(i.e.floodOf(entry, from)))
	case from != nil && from.iface == i && (from.is(i.dr) || from.is(i.bdr) || i.state == InterfaceBackup):
		return false // steps 3 and 4
	}
	i.updates.add(entry) // step 5
	return true
}

// holdsAsNew is step 1b: it reports whether the neighbor has described this instance or a newer one.
func (n *neighbor) holdsAsNew(entry *lsdb.Entry) bool {
	theirs := n.requests.find(entry.Key)
	if theirs == nil {
		return false
	}
	order := entry.Compare(theirs.LSAHeader)
	if order >= 0 {
		n.removeRequest(entry.Key)
	}
	return order <= 0
}

// expectAck is step 1d. It reports whether the LSA went on the neighbor's retransmission list.
func (n *neighbor) expectAck(entry *lsdb.Entry, from *neighbor) bool {
	i := n.iface
	if !n.understands(entry.Type) || n.ackedEarly(entry) {
		return false
	}
	if i.hooks.Owes != nil && !i.hooks.Owes.Owes(n, i.e.floodOf(entry, from)) {
		return false
	}
	n.addToRxmtList(entry, i.e.now+i.retransmitInterval())
	return true
}
