package cases

import (
	"fmt"
	"slices"

	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// stocked returns a silent neighbor, and more LSAs than one DD can list, which the router holds.
func stocked(t *T) (b *Peer, lsas []LSA) {
	a, b := peersIn(t, 0, 0)
	a.Full()
	for _, l := range externals(t, t.Node(low, 0), 100) {
		lsas = append(lsas, l.Next())
	}
	a.Announce(lsas...)
	return b, lsas
}

// listedAfter plays the master. It lists up to 20 LSAs that the router has not yet listed, each as change makes it,
// and returns those that the router goes on to list, and how many it offered.
func listedAfter(t *T, change func(LSA) LSA) (listed []packet.LSAHeader, offered int) {
	b, lsas := stocked(t)
	reply := asSlave(b).Expect(numbered(masterSeq))
	lsas = slices.DeleteFunc(lsas, func(l LSA) bool { return slices.ContainsFunc(reply.DD.Headers, l.Is) })[:20]
	var offer []LSA
	for _, l := range lsas {
		offer = append(offer, change(l))
	}
	for seq := uint32(masterSeq + 1); reply.DD.Flags&more != 0; seq++ {
		b.DD(master|more, seq, offer...)
		reply, offer = b.Expect(numbered(seq)), nil
		listed = append(listed, among(reply.DD.Headers, lsas)...)
	}
	return listed, len(lsas)
}

func among(headers []packet.LSAHeader, lsas []LSA) []packet.LSAHeader {
	return slices.DeleteFunc(slices.Clone(headers), func(h packet.LSAHeader) bool {
		return !slices.ContainsFunc(lsas, func(l LSA) bool { return l.Key == h.Key })
	})
}

// RFC 5243: shorter database exchanges. It is informational, so only what RFC 2328 needs is a MUST.
var summaryListCases = []Case{
	should("5243-2-same", both, "A slave does not list an LSA that the master has listed.", func(t *T) {
		listed, _ := listedAfter(t, func(l LSA) LSA { return l })
		equal(t, "the number listed again", len(listed), 0)
	}),
	should("5243-2-newer", both, "An LSA is not listed once the neighbor has listed a newer instance.", func(t *T) {
		listed, _ := listedAfter(t, LSA.Next)
		equal(t, "the number listed again", len(listed), 0)
	}),
	must("5243-2-older", both, "An LSA is still listed if the neighbor has listed an older instance.", func(t *T) {
		listed, offered := listedAfter(t, func(l LSA) LSA { return l.Numbered(l.Seq - 1) })
		equal(t, "the number listed", len(listed), offered)
	}),
	should("5243-2-master", both, "A master does not list an LSA that the slave has listed.", func(t *T) {
		a, b := peerIn(t, 0), t.Link(target.PointToPoint, 0).Peer(low)
		a.Full()
		b.Describes = externals(t, t.Node(low, 0), 10)
		a.Announce(b.Describes...)
		b.Exchange()
		again := among(b.Described, b.Describes)
		t.Check(len(again) == 0, "none of the slave's LSAs to be listed", fmt.Sprint(len(again), " of them"))
	}),
}
