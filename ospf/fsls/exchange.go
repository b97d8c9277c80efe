package fsls

import (
	"slices"

	"github.com/gospf/gospf/ospf/internal/private"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// kindSettled is the private TLV, with no payload, by which a router says in its DD packets that it has been
// in the network for a while. It then does without far limited instances. Otherwise the many
// exchanges of a moving network would carry each limited instance ever farther, one unicast at a time.
const kindSettled = 19

var settledTLV = packet.TLV{Type: private.Type, Value: private.Append(nil, kindSettled)}

func (l *link) WriteDD(n overlay.Neighbor, initial bool) (tlvs []packet.TLV) {
	if l.inner.Exchange != nil {
		tlvs = l.inner.Exchange.WriteDD(n, initial)
	}
	if s := &l.outer.schedule; s.limits() && l.outer.area.Now() >= s.joinedAt+settleTime {
		tlvs = append(slices.Clip(tlvs), settledTLV)
	}
	return tlvs
}

func (l *link) ReadDD(n overlay.Neighbor, initial bool, tlvs []packet.TLV) {
	l.settled = nil
	if _, ok := private.Find(tlvs, kindSettled); ok {
		if r, reached := l.outer.area.Reach(n.ID()); reached && r.Cost < lastResort { // and not in another network
			l.settled = n
		}
	}
	if l.inner.Exchange != nil {
		l.inner.Exchange.ReadDD(n, initial, tlvs)
	}
}

func (l *link) Describe(n overlay.Neighbor, h packet.LSAHeader) bool {
	if n == l.settled && l.outer.dispensable(h) {
		return false
	}
	return l.inner.Exchange == nil || l.inner.Exchange.Describe(n, h)
}

// dispensable reports whether an instance is limited, and either stops here or is not of a near router.
// A wider one is sure to follow.
func (o *fisheye) dispensable(h packet.LSAHeader) bool {
	if h.Type != packet.KindRouter.Type(o.area.Version()) {
		return false
	}
	lsa, _, _ := o.area.Lookup(h.Key)
	o.fresh = false
	_, hops, stop := o.stops(&overlay.Flood{LSAHeader: h, LSA: lsa})
	return stop || hops > nearHops
}
