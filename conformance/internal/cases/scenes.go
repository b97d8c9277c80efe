package cases

import (
	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

const (
	// shortDead is RouterDeadInterval where a case has to wait for it.
	shortDead = 6
	// longRetransmit is RxmtInterval where a retransmission must not be taken for flooding.
	longRetransmit = 12
	// masterSeq is the DD sequence number that a scripted master starts with.
	masterSeq = 7000
)

// peerIn returns a silent neighbor on a point-to-point link of its own.
func peerIn(t *T, area packet.AreaID) *Peer { return t.Link(target.PointToPoint, area).Peer(high) }

// peersIn returns two of them.
func peersIn(t *T, areaA, areaB packet.AreaID) (a, b *Peer) {
	return peerIn(t, areaA), peerIn(t, areaB)
}

// full brings adjacencies up.
func full(peers ...*Peer) {
	for _, p := range peers {
		p.Hello()
	}
	for _, p := range peers {
		p.Full()
	}
}

// one returns a fully adjacent neighbor in the backbone.
func one(t *T) *Peer {
	a := peerIn(t, 0)
	a.Full()
	return a
}

// two returns two of them, on separate links.
func two(t *T) (a, b *Peer) { return across(t, 0, 0) }

// across returns a fully adjacent neighbor in each of two areas.
func across(t *T, areaA, areaB packet.AreaID) (a, b *Peer) {
	a, b = peersIn(t, areaA, areaB)
	full(a, b)
	return a, b
}

// bystander returns a silent neighbor on a broadcast link where nobody may become DR, so it stays at 2-Way.
func bystander(t *T) *Peer {
	l := t.Link(target.Broadcast, 0)
	l.Priority = 0
	return l.Peer(high)
}

// lan is a broadcast or NBMA link with its roles settled. The router has the role that no neighbor has.
type lan struct {
	*tester.Link
	dr, bdr, x, y *Peer
}

// lanAsOther leaves the router neither DR nor backup. The neighbor x is neither too.
func lanAsOther(t *T, network target.Network) *lan {
	n := &lan{Link: t.Link(network, 0)}
	n.dr, n.bdr, n.x = n.Peer(high), n.Peer(low), n.Peer(high)
	n.dr.Priority, n.bdr.Priority = 5, 5
	n.agree(n.dr.Self(), n.bdr.Self())
	return n
}

// lanAsBackup makes the router the backup of dr, with x as a third router.
func lanAsBackup(t *T, network target.Network) *lan {
	n := &lan{Link: t.Link(network, 0)}
	n.dr, n.x = n.Peer(high), n.Peer(low)
	n.dr.Priority = 5
	n.agree(n.dr.Self(), 0)
	return n
}

// lanAsDR makes the router the DR of x and y, who may not be elected.
func lanAsDR(t *T, network target.Network) *lan {
	n := &lan{Link: t.Link(network, 0)}
	n.Dead = shortDead
	n.x, n.y = n.Peer(high), n.Peer(low)
	n.agree(n.Self(), 0)
	return n
}

func (n *lan) peers() (all []*Peer) {
	for _, p := range []*Peer{n.dr, n.bdr, n.x, n.y} {
		if p != nil {
			all = append(all, p)
		}
	}
	return all
}

// agree sets the DR and backup in every neighbor's Hellos.
func (n *lan) agree(dr, bdr packet.ID) {
	for _, p := range n.peers() {
		p.DR, p.BDR = dr, bdr
	}
}

// elect starts the neighbors, and waits for the router to take its role.
func (n *lan) elect() *lan {
	for _, p := range n.peers() {
		p.Hello()
	}
	switch {
	case n.dr == nil:
		n.Expect(electing(n.Self(), 0))
	case n.bdr == nil:
		n.Expect(electing(n.dr.Self(), n.Self()))
		n.agree(n.dr.Self(), n.Self())
	default:
		n.Expect(electing(n.dr.Self(), n.bdr.Self()))
	}
	return n
}

// up elects, and then brings up the adjacencies that the roles call for.
func (n *lan) up() *lan {
	for _, p := range n.elect().peers() {
		if p != n.x || n.bdr == nil {
			p.Full()
		}
	}
	return n
}

// inExStart holds the router in ExStart with a neighbor that leaves the exchange to the script.
// It returns the router's DD sequence number.
func inExStart(a *Peer) uint32 {
	a.Manual = true
	a.Hello()
	return a.Expect(exStart).DD.Seq
}

// asSlave holds the router in Exchange as slave. The neighbor's next DD is to have masterSeq+1.
func asSlave(a *Peer) *Peer {
	inExStart(a)
	a.DD(first, masterSeq)
	a.Expect(numbered(masterSeq))
	return a
}

// asMaster holds the router in Exchange as master, and returns the number of the DD that awaits an answer.
func asMaster(t *T) (*Peer, uint32) {
	a := t.Link(target.PointToPoint, 0).Peer(low)
	seq := inExStart(a)
	a.DD(more, seq)
	a.Expect(numbered(seq + 1))
	return a, seq + 1
}

// inLoading holds the router in Loading, waiting for LSAs that the neighbor has described.
func inLoading(a *Peer, lsas ...LSA) {
	a.Describes, a.NoAnswer = lsas, true
	a.Exchange()
	a.Expect(request(lsas[0]))
}

// externals returns n AS-external-LSAs.
func externals(t *T, from *tester.Node, n int) (lsas []LSA) {
	for i := range n {
		lsas = append(lsas, from.External(t.Net(i+1), 20))
	}
	return lsas
}

// importing makes the router an AS boundary router, with type 2 metric 33.
func importing(t *T) *target.Redistribution {
	t.Redistribute = &target.Redistribution{Metric: 33}
	return t.Redistribute
}
