package cases

import (
	"fmt"
	"slices"

	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// radio returns a MANET link on which nothing expires during a case.
func radio(t *T, network target.Network) *tester.Link {
	l := t.Link(network, 0)
	l.Dead, l.Retransmit = 120, 5
	return l
}

// Flags of the METRIC-MPR and PMPR TLVs.
const (
	flagReverse = 1
	flagSynch   = 1
	flagUniform = 2
)

// mpr is a neighbor that speaks RFC 5449. Its Hellos follow its fields.
type mpr struct {
	*Peer
	// twoHop are its other symmetric neighbors, heard those that are not symmetric, and elsewhere those on
	// another of its interfaces.
	twoHop, heard, elsewhere []packet.RouterID
	// farCost is that of each of their links to it.
	farCost uint16
	// floods and paths say that it has chosen the router as Flooding-MPR and as Path-MPR.
	floods, paths bool
	// adjacent lists the router as adjacent, and synch sets the S bit.
	adjacent, synch bool
	// metric, if set, replaces the value of the METRIC-MPR TLV. If empty, the TLV is left out.
	metric []byte
	// before are TLVs that come first.
	before []packet.TLV
}

func mprPeer(l *tester.Link, rank tester.Rank) *mpr {
	m := &mpr{Peer: l.Peer(rank), farCost: 10}
	edited(packet.TypeHello, m.signal)(&m.Voice)
	return m
}

// strangers returns the IDs of routers that the router cannot hear.
func strangers(t *T, n int) (ids []packet.RouterID) {
	for range n {
		ids = append(ids, t.Node(low, 0).ID)
	}
	return ids
}

func count(b bool) byte {
	if b {
		return 1
	}
	return 0
}

// signal fills a Hello in as RFC 5449 §5.2 and §6 say. The router, if listed, comes first.
func (m *mpr) signal(p *packet.Packet) {
	const willDefault = 3
	symmetric := slices.Concat(p.Hello.Neighbors, m.twoHop)
	all := slices.Concat(symmetric, m.elsewhere)
	metric := []byte{0, 0}
	for range symmetric {
		metric = be.AppendUint16(metric, m.Cost)
	}
	if m.metric != nil {
		metric = m.metric
	}
	paths := appendIDs([]byte{byte(len(all)), count(m.adjacent || m.paths), count(m.paths), count(m.synch)}, all...)
	for _, id := range all {
		paths = be.AppendUint16(paths, map[bool]uint16{true: m.Link.Cost, false: m.farCost}[id == self])
	}
	p.Hello.Options |= packet.OptV3L
	p.Hello.Neighbors = slices.Concat(symmetric, m.heard)
	p.LLS = append(slices.Clone(m.before),
		packet.TLV{Type: tlvFMPR, Value: []byte{willDefault, byte(len(symmetric)), count(m.floods), 0}},
		packet.TLV{Type: tlvPMPR, Value: paths})
	if len(metric) > 0 {
		p.LLS = append(p.LLS, packet.TLV{Type: tlvMetric, Value: metric})
	}
}

// selection is what a Hello of the router's says under RFC 5449. It is empty where the TLVs make no sense.
type selection struct {
	symmetric, floods    []packet.RouterID
	all, adjacent, paths []packet.RouterID
	synch                bool
	costsTo, costsFrom   map[packet.RouterID]uint16
}

func selectionOf(s *Seen) (sel selection) {
	if v := tlv(s, tlvFMPR); len(v) == 4 && v[2] <= v[1] && int(v[1]) <= len(s.Hello.Neighbors) {
		sel.symmetric, sel.floods = s.Hello.Neighbors[:v[1]], s.Hello.Neighbors[:v[2]]
	}
	if v := tlv(s, tlvMetric); len(v) >= 2 && v[1]&flagReverse == 0 {
		sel.costsTo = costsOf(sel.symmetric, v[2:], v[1]&flagUniform != 0)
	}
	if v := tlv(s, tlvPMPR); len(v) >= 4 && v[2] <= v[1] && v[1] <= v[0] && len(v) >= 4+4*int(v[0]) {
		end := 4 + 4*int(v[0])
		sel.all = routerIDs(v[4:end])
		sel.adjacent, sel.paths, sel.synch = sel.all[:v[1]], sel.all[:v[2]], v[3]&flagSynch != 0
		sel.costsFrom = costsOf(sel.all, v[end:], v[3]&flagUniform != 0)
	}
	return sel
}

func costsOf(ids []packet.RouterID, b []byte, uniform bool) map[packet.RouterID]uint16 {
	costs := map[packet.RouterID]uint16{}
	for _, id := range ids {
		if len(b) >= 2 {
			costs[id] = be.Uint16(b)
			b = b[2*count(!uniform):]
		}
	}
	return costs
}

func selecting(what string, test func(selection) bool) tester.Match {
	return hello.Where(what, func(s *Seen) bool { return test(selectionOf(s)) })
}

func relayingBy(m *mpr) tester.Match {
	return selecting(fmt.Sprint("with ", m.ID, " as Flooding-MPR"), func(s selection) bool { return slices.Contains(s.floods, m.ID) })
}

func pathThrough(m *mpr) tester.Match {
	return selecting(fmt.Sprint("with ", m.ID, " as Path-MPR"), func(s selection) bool { return slices.Contains(s.paths, m.ID) })
}

func costFrom(m *mpr, cost uint16) tester.Match {
	return selecting(fmt.Sprint("whose PMPR TLV gives ", m.ID, " the cost ", cost), func(s selection) bool { return s.costsFrom[m.ID] == cost })
}

func notAdjacent(m *mpr) tester.Match {
	return selecting(fmt.Sprint("whose PMPR TLV has ", m.ID, " as symmetric only"), func(s selection) bool {
		return slices.Contains(s.all, m.ID) && !slices.Contains(s.adjacent, m.ID)
	})
}

var asSynch = selecting("with the S bit", func(s selection) bool { return s.synch })

// mprPeers returns two silent neighbors on one radio link, whose IDs are above the router's.
func mprPeers(t *T) (a, b *mpr) {
	l := radio(t, target.MPR)
	return mprPeer(l, high), mprPeer(l, high)
}

// selectors returns two fully adjacent neighbors that have chosen the router as Path-MPR, and cannot hear each other.
func selectors(t *T) (a, b *mpr) {
	a, b = mprPeers(t)
	a.paths, b.paths = true, true
	full(a.Peer, b.Peer)
	return a, b
}

// chooses has the neighbor choose the router as Flooding-MPR.
func (m *mpr) chooses() *Peer {
	m.floods = true
	m.Hello()
	return m.Peer
}
