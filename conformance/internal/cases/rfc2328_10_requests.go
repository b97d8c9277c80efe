package cases

import "github.com/gospf/gospf/ospf/packet"

// offers has b describe an instance of an LSA that the router has from a, together with one that the router lacks.
// It returns when the router has asked for the second.
func offers(t *T, held, offered func(LSA) LSA) (*Peer, LSA) {
	a, b := peersIn(t, 0, 0)
	l, other := a.External(t.Net(1), 20), b.External(t.Net(2), 20)
	a.Full()
	a.Announce(held(l))
	b.Describes = []LSA{offered(l), other}
	b.Exchange()
	b.Expect(request(other))
	return b, l
}

func unchanged(l LSA) LSA { return l }

// RFC 2328 §10.7 and §10.9: requests.
var requestCases = []Case{
	must("2328-10.6-request-missing", both, "The router requests a described LSA that it lacks, and keeps the answer.", func(t *T) {
		a := peerIn(t, 0)
		l := a.External(t.Net(1), 20)
		a.Describes = []LSA{l}
		a.Exchange()
		a.Expect(request(l))
		holds(a, l)
	}),
	must("2328-10.6-request-newer", both, "The router requests a described LSA that is newer than its own copy.", func(t *T) {
		b, l := offers(t, unchanged, LSA.Next)
		b.Expect(request(l))
	}),
	must("2328-10.6-no-request-same", both, "The router does not request an instance that it has.", func(t *T) {
		b, l := offers(t, unchanged, unchanged)
		b.Never(request(l))
	}),
	must("2328-10.6-no-request-older", both, "The router does not request an older instance than it has.", func(t *T) {
		b, l := offers(t, LSA.Next, unchanged)
		b.Never(request(l))
	}),

	must("2328-10.7-answer", both, "The router answers a request with every LSA that it names.", func(t *T) {
		a := one(t)
		lsas := externals(t, a.Node, 3)
		a.Announce(lsas...)
		a.Request(lsas[0].Key, lsas[2].Key)
		a.Expect(update(lsas[0]))
		a.Expect(update(lsas[2]))
	}),
	must("2328-10.7-in-exchange", both, "Requests are answered in state Exchange too.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		a.Full()
		asSlave(b).Request(a.RouterLSA().Key)
		b.Expect(update(a.RouterLSA()))
	}),
	must("2328-10.7-in-exstart", both, "Requests are ignored in state ExStart.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		a.Full()
		inExStart(b)
		b.Request(a.RouterLSA().Key)
		b.Never(anyUpdate)
	}),
	must("2328-10.7-in-two-way", both, "Requests are ignored in state 2-Way.", func(t *T) {
		a, b := peerIn(t, 0), bystander(t)
		a.Full()
		heedsHellos(b)
		b.Request(a.RouterLSA().Key)
		b.Never(anyUpdate)
	}),
	must("2328-10.7-no-retransmission", both, "The answer to a request is not retransmitted.", func(t *T) {
		a := one(t)
		a.NoAck = true
		a.Request(a.RouterLSA().Key)
		a.Expect(update(a.RouterLSA()))
		t.Mark()
		a.NotFor(6*second, update(a.RouterLSA()))
	}),
	must("2328-10.7-bad-request", both, "A request for an LSA that the router lacks restarts the exchange.", func(t *T) {
		a := one(t)
		a.Request(a.External(t.Net(1), 20).Key)
		restarts(a)
	}),
	must("2328-10.7-long-answer", both, "An answer too long for one packet is sent in several.", func(t *T) {
		a := one(t)
		var keys []packet.Key
		lsas := externals(t, a.Node, 100)
		for _, l := range lsas {
			keys = append(keys, l.Key)
		}
		a.Announce(lsas...)
		a.Request(keys...)
		for _, l := range lsas {
			a.Expect(update(l))
		}
	}),

	must("2328-10.9-retransmission", both, "An unanswered request is sent again every RxmtInterval.", func(t *T) {
		a := peerIn(t, 0)
		a.Link.Retransmit = 3
		l := a.External(t.Net(1), 20)
		inLoading(a, l)
		t.Sleep(second)
		t.Mark()
		paced(t, a.Several(4, request(l)), 3*second)
	}),
	must("2328-10.9-partial-answer", both, "After a partial answer the router asks only for the rest.", func(t *T) {
		a := peerIn(t, 0)
		lsas := externals(t, a.Node, 2)
		inLoading(a, lsas...)
		a.Flood(lsas[0])
		stops(a, request(lsas[0]))
		a.Expect(request(lsas[1]))
	}),
	must("2328-10.9-long-list", both, "A request list too long for one packet is worked through to the end.", func(t *T) {
		a := peerIn(t, 0)
		a.Describes = externals(t, a.Node, 300)
		last := a.Describes[299]
		a.Exchange()
		a.Sees(linkTo(a))
		holds(a, last)
	}),
}
