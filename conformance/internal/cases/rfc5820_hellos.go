package cases

import (
	"fmt"
	"slices"
)

// RFC 5820 §3.2: incremental Hellos.
var incrementalCases = []Case{
	should("5820-3.2.10-start", v3, "For RouterDeadInterval after a start the I bit is clear. Then comes full state with SCS number 1.", func(t *T) {
		s := incrementalLink(t).Expect(incremental)
		number, flags := scsOf(s)
		t.Check(s.At-t.Packets()[0].At > 6*second, "no I bit in the first 8 s", s)
		t.Check(number == 1 && flags&scsFullState != 0, "SCS number 1 and the FS bit", s)
	}),
	must("5820-3.2.6.1-new-neighbor", v3, "A new neighbor is listed under the next SCS number, with the N bit clear.", func(t *T) {
		a := newcomer(incrementalLink(t), 1)
		a.Manual = true
		before := lastSCS(a.Link)
		a.Hello()
		s := a.Expect(listing(a.Peer))
		number, flags := scsOf(s)
		t.Check(number == before+1 && flags&scsIncomplete == 0, fmt.Sprint("SCS number ", before+1, " without the N bit"), s)
	}),
	must("5820-3.2.6.1-left-out", v3, "A neighbor is left out of Hellos once it is adjacent.", func(t *T) {
		a := steady(t, 5)
		a.Next(omitting(a.Peer).Where("and has the I bit", incremental.Holds))
	}),
	must("5820-3.2.2-steady-number", v3, "The SCS number stays the same while nothing changes.", func(t *T) {
		a := steady(t, 5)
		t.Settle()
		before := lastSCS(a.Link)
		a.Several(4, hello)
		equal(t, "the SCS number", lastSCS(a.Link), before)
	}),
	reading("5820-3.2.6.1-absence", v3, "An incremental Hello that omits the router does not end the adjacency.", func(t *T) {
		a := steady(t, 5)
		a.Sees(linkTo(a.Peer))
		a.Keeps(10*second, linkTo(a.Peer))
		a.Announce(a.External(t.Net(1), 20))
	}),
	should("5820-3.2.6.2-drop", v3, "A lost adjacency is named in a Neighbor Drop TLV, under a new SCS number.", func(t *T) {
		a := steady(t, 5)
		before := lastSCS(a.Link)
		a.Mute()
		s := a.Expect(hello.Where("that drops it", func(s *Seen) bool { return slices.Contains(routerIDs(tlv(s, tlvDrop)), a.ID) }))
		number, flags := scsOf(s)
		t.Check(number > before && flags&scsIncomplete == 0, fmt.Sprint("an SCS number above ", before, ", without the N bit"), s)
	}),
	should("5820-3.2.7-request-in-init", v3, "A router in Init that is not listed asks for the neighbor's state.", func(t *T) {
		a := newcomer(incrementalLink(t), 9)
		a.OneWay = true
		a.says(9, 0)
		a.Expect(asking(a))
	}),
	must("5820-3.2.8-gap", v3, "A gap in a neighbor's SCS numbers causes a request.", func(t *T) {
		a := steady(t, 5)
		a.others = strangers(t, 1)
		a.says(7, 0)
		a.Expect(asking(a))
	}),
	must("5820-3.2.8-lower", v3, "A lower SCS number causes a request.", func(t *T) {
		a := steady(t, 5)
		a.says(3, 0)
		a.Expect(asking(a))
	}),
	must("5820-3.2.8-next", v3, "The next SCS number with its change is taken without a request.", func(t *T) {
		a := steady(t, 5)
		a.others = strangers(t, 1)
		a.says(6, 0)
		a.Never(asking(a))
	}),
	must("5820-3.2.8-next-without-change", v3, "The next SCS number without any change causes a request.", func(t *T) {
		a := steady(t, 5)
		a.says(6, 0)
		a.Expect(asking(a))
	}),
	must("5820-3.2.8-wrap", v3, "SCS number 1 follows 65535 without a request.", func(t *T) {
		a := steady(t, 65535)
		a.others, a.OneWay = strangers(t, 1), false
		a.says(1, 0)
		a.Never(asking(a))
	}),
	must("5820-3.2.8-dropped", v3, "A Neighbor Drop TLV that names the router ends the adjacency.", func(t *T) {
		a := steady(t, 5)
		a.Announce(offering(a.Peer, t.Net(1), 1))
		t.Route(t.Net(1), a.Peer)
		a.says(6, 0, listOf(tlvDrop, self))
		t.NoRoute(t.Net(1))
	}),
	must("5820-3.2.8-other-dropped", v3, "A Neighbor Drop TLV that names another router is just a change.", func(t *T) {
		a := steady(t, 5)
		a.says(6, 0, listOf(tlvDrop, strangers(t, 1)...))
		a.Never(asking(a))
		a.Announce(a.External(t.Net(1), 20))
	}),
	must("5820-3.2.8.1-missed", v3, "A new SCS number that first comes with the N bit causes a request.", func(t *T) {
		a := steady(t, 5)
		a.says(6, scsIncomplete, listOf(tlvDrop, strangers(t, 1)...))
		a.Expect(asking(a))
	}),
	must("5820-3.2.8.1-repeat", v3, "A known SCS number with the N bit causes no request.", func(t *T) {
		a := steady(t, 5)
		a.says(5, scsIncomplete)
		a.Never(asking(a))
	}),
	must("5820-3.2.8.2-answer", v3, "A request is answered with full state that lists the asker, under the same SCS number.", func(t *T) {
		a := steady(t, 5)
		t.Settle()
		before := lastSCS(a.Link)
		a.says(5, scsRequest, listOf(tlvRequestFrom, self))
		s := a.Expect(fullState(a))
		number, _ := scsOf(s)
		t.Check(number == before && listing(a.Peer).Holds(s), fmt.Sprint("SCS number ", before, " and the asker in the list"), s)
	}),
	must("5820-3.2.8.2-for-all", v3, "A request without a Request From TLV is answered too.", func(t *T) {
		a := steady(t, 5)
		a.says(5, scsRequest)
		a.Expect(fullState(a))
	}),
	should("5820-3.2.8.2-for-another", v3, "A request that names only other routers is not answered.", func(t *T) {
		a := steady(t, 5)
		a.says(5, scsRequest, listOf(tlvRequestFrom, strangers(t, 1)...))
		a.Never(fullState(a))
	}),
	must("5820-3.2.8.3-full-state", v3, "Full state sets the stored SCS number, and ends the requests.", func(t *T) {
		a := steady(t, 5)
		a.says(50, 0)
		a.Expect(asking(a))
		a.OneWay = false
		a.says(50, scsFullState, listOf(tlvFullStateFor, self))
		a.OneWay = true
		a.says(50, 0)
		stops(a.Peer, asking(a))
	}),
	must("5820-3.2.9-plain-neighbor", v3, "A neighbor without the I bit stays in the list.", func(t *T) {
		a := newcomer(incrementalLink(t), 1)
		a.options = bitFlooding
		a.Full()
		t.Mark()
		a.NotFor(6*second, omitting(a.Peer))
	}),
}
