package interop

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/ospf"
)

// besideBIRD returns an empty network of both versions, in which router a will be gospf.
func besideBIRD(t *testing.T) *bed {
	t.Parallel()
	return newBed(t, testbed.BIRD, both, "a")
}

// patient gives an interface a dead interval that no test outlasts.
func patient(_ *testbed.Router, _ peer.Protocol, i *peer.Interface) { i.Dead = 600 * time.Second }

var aAndB = all(routes("a>b: b", "b>a: a"), connected)

func TestMTUMismatchIsExplainedAndMTUChangesAreFollowed(t *testing.T) {
	inParallel(t, []column{frrBoth, birdBoth}, func(t *testing.T, c column) {
		b := newBed(t, c.kind, c.protocols, "a")
		pair(b)
		a := b.Router("a")
		b.must(a.SetMTU("a-b", 1400))
		b.start()
		refuses := all(neighbor("a", "b", "a-b", func(n peer.Adjacency) bool { return n.State == "exstart" }),
			logs("a", "ospfv2", "1400", "1500", "mtu-ignore"), logs("a", "ospfv3", "1400", "1500", "mtu-ignore"))
		b.await(refuses)

		b.must(a.SetMTU("a-b", 1500))
		b.await(aAndB)

		b.must(a.SetMTU("a-b", 1300), b.Router("b").Stop())
		b.start("b")
		b.await(logs("a", "ospfv2", "1300", "1500"), logs("a", "ospfv3", "1300", "1500"))
	})
}

func TestUnnumberedLink(t *testing.T) {
	unnumbered := func(withPeerAddress bool) func(*testing.T, column) {
		return func(t *testing.T, c column) {
			b := newBed(t, c.kind, c.protocols, "a")
			l := pair(b)
			for i, r := range l.Routers {
				own := &netlink.Addr{IPNet: netns.IPNet(testbed.Host(r.ID()))}
				if withPeerAddress {
					own.Peer = netns.IPNet(testbed.Host(l.Routers[1-i].ID()))
				}
				dev, err := r.Netlink().LinkByName(l.Name)
				b.must(err, r.DeleteAddress(l.Name, l.Address(r, peer.V2)), r.Netlink().AddrAdd(dev, own))
			}
			b.export("b", "x1", peer.Redistribution{})
			b.export("a", "x2", peer.Redistribution{})
			b.start()
			b.await(routes("a>x1: b", "b>x2: a"), synchronized, connected)
			if hops, _ := table(b.Router("a")); !withPeerAddress && !hops[b.prefix("x1", peer.V2)][0].OnLink {
				t.Error("the next hop lacks the onlink flag")
			}
		}
	}
	t.Parallel()
	t.Run("with a peer address", func(t *testing.T) { inParallel(t, []column{frrV2, birdV2}, unnumbered(true)) })
	t.Run("without", func(t *testing.T) { inParallel(t, []column{frrV2}, unnumbered(false)) })
}

// Router a's loopback has a global address and no link-local one, which must not keep it from being announced.
func TestWaitsForAUsableLinkLocalAddress(t *testing.T) {
	b := besideBIRD(t)
	pair(b)
	a := b.Router("a")
	own := netip.PrefixFrom(a.LinkLocal(), 64)
	b.must(a.DeleteAddress("a-b", own))
	b.start()
	b.await(logs("a", "a-b", "link-local"))

	b.must(a.Sysctl("net/ipv6/conf/a-b/accept_dad", "1"), a.Sysctl("net/ipv6/conf/a-b/dad_transmits", "4"), a.AddAddress("a-b", own))
	b.await(aAndB)
	if n := b.countLines("a", "send"); n > 0 {
		t.Errorf("%d lines about sending", n)
	}
}

func TestLinkIsRecreatedUnderTheSameName(t *testing.T) {
	b := besideBIRD(t)
	l, a := pair(b), b.Router("a")
	b.start()
	b.await(aAndB)
	b.must(a.DeleteLink(l.Name), l.Attach(a))
	b.await(aAndB)
}

// Linux allows a socket 20 IPv4 group memberships.
func TestThirtyTwoLinks(t *testing.T) {
	b := besideBIRD(t)
	b.add(0, "a b")
	var adjacent []check
	for n := range 32 {
		name := fmt.Sprint("a-b-", n)
		b.join(peer.Interface{Name: name, Cost: 10 + n}, "a b")
		adjacent = append(adjacent, full("a", "b", name))
	}
	b.start()
	b.await(aAndB)
	b.await(adjacent...)
}

func TestVanishedRoutesArePutBack(t *testing.T) {
	b := besideBIRD(t)
	l, a := pair(b), b.Router("a")
	b.each(l, patient)
	b.start()
	b.await(aAndB)

	b.withdraw("a", "b")
	b.await(aAndB)

	// Linux drops the IPv4 routes of a link that bounces, and says nothing.
	b.must(a.SetLinkLocal(l.Name, a.LinkLocal()), a.AddAddress(l.Name, l.Address(a, peer.V3)))
	b.await(aAndB)
}

func TestNextHopChangesInOneStep(t *testing.T) {
	b := besideBIRD(t)
	pair(b)
	b.each(b.wire("a-b-2", 0, 50), patient)
	b.start()
	passing("a-b", false)(b) // Both links are proven before the watch begins.
	b.await(leaves("a", "b", "a-b-2"))
	passing("a-b", true)(b)
	b.await(leaves("a", "b", "a-b"))

	updates, done := make(chan netlink.RouteUpdate, 1000), make(chan struct{})
	defer close(done)
	b.must(b.Router("a").Do(func() error { return netlink.RouteSubscribe(updates, done) }))
	passing("a-b", false)(b)
	b.await(leaves("a", "b", "a-b-2"))
	passing("a-b", true)(b)
	b.await(leaves("a", "b", "a-b"))
	changes := 0
	for len(updates) > 0 {
		u := <-updates
		if slices.ContainsFunc(b.Protocols, func(p peer.Protocol) bool { return u.Dst.String() == b.prefix("b", p).String() }) {
			if changes++; u.Type == unix.RTM_DELROUTE {
				t.Errorf("the route to %v was deleted", u.Dst)
			}
		}
	}
	if changes < 2 {
		t.Errorf("saw %d changes of the route", changes)
	}
}

// A rule that prohibits the interface fails each send, as WireGuard does while it has no endpoint.
func TestSendingFailsOnOneInterface(t *testing.T) {
	t.Parallel()
	b := newBed(t, testbed.BIRD, v3, "a")
	pair(b)
	a := b.Router("a")
	dead := b.join(peer.Interface{Name: "wg0", Network: ospf.PointToMultipoint}, "a b")
	listNeighbors(b, dead, "a b")
	rule := netlink.NewRule()
	rule.Family, rule.OifName, rule.Type = netlink.FAMILY_V6, dead.Name, unix.FR_ACT_PROHIBIT
	b.must(a.Netlink().RuleAdd(rule))
	b.start()
	b.await(aAndB, logs("a", "wg0", "send"))
	b.keeps(4*time.Second, routes("a>b: b"))
	if n := b.countLines("a", "wg0", "send"); n > 2 {
		t.Errorf("the failure is logged %d times", n)
	}
}

func TestStrictReversePathFilterIsNamed(t *testing.T) {
	t.Parallel()
	for _, where := range []string{"all", "a-b"} {
		b := newBed(t, testbed.BIRD, v2, "a")
		pair(b)
		b.wire("a-b-2", 0, 20)
		b.must(b.Router("a").Sysctl("net/ipv4/conf/"+where+"/rp_filter", "1"))
		b.start()
		b.await(problem("a", "rp_filter", where))
	}
}

func TestKillAndRestartLeavesNoStaleRoute(t *testing.T) {
	b := besideBIRD(t)
	pair(b)
	b.export("b", "x1 x2", peer.Redistribution{})
	b.export("a", "x3 x4", peer.Redistribution{})
	b.start()
	b.await(routes("a>x1: b", "a>x2: b", "b>x3: a", "b>x4: a"))

	b.Router("a").Kill()
	b.must(routes("a>x1: b")(b))
	b.withdraw("b", "x1")
	b.withdraw("a", "x3")
	b.start("a")
	b.await(routes("a>x1:", "a>x2: b", "b>x3:", "b>x4: a"), synchronized, connected)
}

func TestShutdownWithdrawsAtOnce(t *testing.T) {
	b := besideBIRD(t)
	b.each(pair(b), patient)
	b.start()
	b.await(aAndB)
	b.must(b.Router("a").Stop(), routes("a>b:")(b))
	b.await(routes("b>a:"))
}
