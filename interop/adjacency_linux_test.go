package interop

import (
	"fmt"
	"testing"

	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/ospf"
)

// In each case gospf, as g, shares a link with peer p, and has a dearer spare one to it. On a broadcast link
// there is a second peer, q. The router with the higher ID is master of an exchange (RFC 2328 §10.6).
func TestAdjacencySurvivesACutAndRestarts(t *testing.T) {
	places := map[string][]string{ // the DR, its backup and the third router
		"DR": {"g", "p", "q"}, "backup": {"p", "g", "q"}, "neither": {"p", "q", "g"}, "point-to-point": nil,
	}
	inParallel(t, []column{frrBoth, birdBoth}, func(t *testing.T, c column) {
		for place, order := range places {
			for _, exchange := range []string{"master", "slave"} {
				t.Run(fmt.Sprint(place, "_", exchange), func(t *testing.T) {
					t.Parallel()
					b := newBed(t, c.kind, c.protocols, "g")
					startAdjacency(b, order, exchange == "master")
					disturbAdjacency(b, place == "DR")
				})
			}
		}
	})
}

func startAdjacency(b *bed, order []string, master bool) {
	others := "p"
	if order != nil {
		others = "p q"
	}
	b.add(0, map[bool]string{true: others + " g", false: "g " + others}[master])
	b.wire("g-p", 0, 50)
	if order == nil {
		b.join(peer.Interface{Name: "main", Network: ospf.PointToPoint}, "g p")
		b.start()
		return
	}
	dr, backup, third := order[0], order[1], order[2]
	b.each(b.join(peer.Interface{Name: "main"}, "g p q"), func(r *testbed.Router, _ peer.Protocol, i *peer.Interface) {
		if r.Name() == third {
			i.Prio = new(0)
		}
	})
	b.start(dr, third) // The backup comes later, so that the election cannot depend on who started first.
	b.await(full(dr, third, "main"))
	b.start(backup)
	is := func(role peer.Role) func(peer.Adjacency) bool {
		return func(a peer.Adjacency) bool { return isFull(a) && a.Role == role }
	}
	b.await(neighbor(third, dr, "main", is(peer.DR)), neighbor(third, backup, "main", is(peer.Backup)),
		neighbor(backup, dr, "main", is(peer.DR)), neighbor(dr, backup, "main", is(peer.Backup)), neighbor(dr, third, "main", is("")))
}

func disturbAdjacency(b *bed, wasDR bool) {
	agree := all(full("g", "p", "main"), leaves("g", "p", "main"), leaves("p", "g", "main"), synchronized, connected)
	b.await(agree)

	g, main := b.Router("g"), b.Link("main")
	b.must(main.Switch.SetCarrier(g.Namespace, "main", false))
	b.await(leaves("g", "p", "g-p"), leaves("p", "g", "g-p"), synchronized)
	if b.kind != testbed.FRR || !wasDR { // An FRR backup that becomes DR loses its OSPFv3 routes there, among FRRs too.
		b.await(connected)
	}
	b.must(main.Switch.SetCarrier(g.Namespace, "main", true))
	b.await(agree)

	for _, r := range b.routers("g p") {
		b.must(r.Stop())
		b.await(routes(r.Name()+">p:", r.Name()+">g:"))
		b.start(r.Name())
		b.await(agree)
	}
}

// leaves checks that a router's kernel route to a destination has one next hop, on dev.
func leaves(name, destination, dev string) check {
	return func(b *bed) error {
		hops, err := table(b.Router(name))
		for _, p := range b.Protocols {
			if got := hops[b.prefix(destination, p)]; err == nil && (len(got) != 1 || got[0].Dev != dev) {
				err = fmt.Errorf("%s reaches %v through %v, want %s", name, b.prefix(destination, p), got, dev)
			}
		}
		return err
	}
}
