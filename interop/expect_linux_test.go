package interop

import (
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/internal/testbed/peer/frr"
	"github.com/gospf/gospf/ospf/overlay"
)

// needs says why a network with routers of a kind cannot run here.
var needs = map[testbed.Kind]func() error{}

func init() {
	for _, kind := range []testbed.Kind{testbed.Gospf, testbed.FRR, testbed.BIRD} {
		needs[kind] = sync.OnceValue(func() error { return errors.Join(netns.Probe(), kind.Missing()) })
	}
}

// check returns what is wrong with a network now, or nil.
type check func(*bed) error

func all(checks ...check) check {
	return func(b *bed) error {
		for _, c := range checks {
			if err := c(b); err != nil {
				return err
			}
		}
		return nil
	}
}

func synchronized(b *bed) error { return b.Synchronized() }
func connected(b *bed) error    { return b.Connected() }

// await waits until all checks pass.
func (b *bed) await(checks ...check) {
	b.t.Helper()
	netnstest.Eventually(b.t, func() error { return all(checks...)(b) })
}

// keeps fails the test if any check fails within the time.
func (b *bed) keeps(d time.Duration, checks ...check) {
	b.t.Helper()
	for start := time.Now(); time.Since(start) < d; time.Sleep(200 * time.Millisecond) {
		b.must(all(checks...)(b))
	}
}

// table maps each prefix whose preferred kernel route has a gateway to its next hops.
func table(r *testbed.Router) (map[netip.Prefix][]netns.NextHop, error) {
	entries, err := r.Routes()
	hops := map[netip.Prefix][]netns.NextHop{}
	for _, e := range slices.CompactFunc(entries, func(a, b netns.Route) bool { return a.Prefix == b.Prefix }) {
		if e.HasGateway() {
			hops[e.Prefix] = slices.Compact(e.NextHops) // FRR may list one twice.
		}
	}
	return hops, err
}

// routes checks kernel routes, in each family. A rule such as "a>d: b c" says that a reaches destination d
// through routers b and c, and "a>d:" that it has no route there.
func routes(rules ...string) check {
	return func(b *bed) error {
		for _, rule := range rules {
			from, rest, _ := strings.Cut(rule, ">")
			end := strings.LastIndex(rest, ":")
			hops, err := table(b.Router(from))
			if err != nil {
				return err
			}
			for _, p := range b.Protocols {
				prefix := b.prefix(rest[:end], p)
				if got, want := b.gateways(hops[prefix]), strings.Fields(rest[end+1:]); !slices.Equal(got, want) {
					return fmt.Errorf("want %q, but %s reaches %v through %v", rule, from, prefix, hops[prefix])
				}
			}
		}
		return nil
	}
}

// gateways returns the sorted names of the routers behind next hops. Each address ends in its router's number.
func (b *bed) gateways(hops []netns.NextHop) (names []string) {
	for _, h := range hops {
		address := h.Gateway.String()
		names = append(names, b.NameOf(netip.MustParseAddr("10.255.0."+address[strings.LastIndexAny(address, ".:")+1:])))
	}
	slices.Sort(names)
	return names
}

// sameRoutes checks that every router has the prefixes and next hops that it has in the oracle. except lists
// routes such as "a>d" that may differ, where "*" stands for any router or destination.
func sameRoutes(oracle *bed, except string) check {
	return func(b *bed) error {
		var errs []error
		for _, r := range b.Routers {
			got, err1 := table(r)
			want, err2 := table(oracle.Router(r.Name()))
			errs = append(errs, err1, err2)
			either := map[netip.Prefix][]netns.NextHop{}
			maps.Copy(either, got)
			maps.Copy(either, want)
			for prefix, hops := range either {
				toNeighborItself := prefix == testbed.Host(hops[0].Gateway) // FRR leaves these out, and BIRD does not.
				exempt := toNeighborItself || b.isFRRLinkEnd(prefix) || b.excepts(except, r, prefix)
				if fmt.Sprint(got[prefix]) != fmt.Sprint(want[prefix]) && !exempt {
					errs = append(errs, fmt.Errorf("%s reaches %v through %v; with %v it is %v", r.Name(), prefix, got[prefix], oracle, want[prefix]))
				}
			}
		}
		return errors.Join(errs...)
	}
}

// isFRRLinkEnd reports whether a prefix is a router's IPv6 address on a link. On a point-to-point link, FRR 10 announces
// that beside the link's subnet.
func (b *bed) isFRRLinkEnd(prefix netip.Prefix) bool {
	if b.kind != testbed.FRR || !frr.AtLeast(10, 0) || !prefix.IsSingleIP() {
		return false
	}
	return slices.ContainsFunc(b.Links, func(l *testbed.Link) bool { return l.Address(l.Routers[0], peer.V3).Contains(prefix.Addr()) })
}

func (b *bed) excepts(except string, r *testbed.Router, prefix netip.Prefix) bool {
	for rule := range strings.FieldsSeq(except) {
		from, to, _ := strings.Cut(rule, ">")
		isDestination := func(p peer.Protocol) bool { return to == "*" || b.prefix(to, p) == prefix }
		if (from == "*" || from == r.Name()) && slices.ContainsFunc(b.Protocols, isDestination) {
			return true
		}
	}
	return false
}

// neighbor checks what one router says of another on an interface, in each protocol.
func neighbor(from, to, dev string, holds func(peer.Adjacency) bool) check {
	return func(b *bed) error {
		for _, p := range b.Protocols {
			all, err := b.Router(from).Daemon.Adjacencies(p)
			if !slices.ContainsFunc(all, func(a peer.Adjacency) bool {
				return a.RouterID == b.Router(to).ID() && a.Interface == dev && holds(a)
			}) {
				return errors.Join(err, fmt.Errorf("%s is not as expected on %s among the %s neighbors of %s: %v", to, dev, p, from, all))
			}
		}
		return nil
	}
}

func isFull(a peer.Adjacency) bool { return a.State == peer.Full }

// full checks that two routers are fully adjacent on a link, as both see it.
func full(a, b, dev string) check {
	return all(neighbor(a, b, dev, isFull), neighbor(b, a, dev, isFull))
}

// holds checks which routers originated the LSAs of a type that one router holds. types are OSPFv2's and OSPFv3's.
func holds(name string, types [2]uint16, originators string) check {
	return func(b *bed) error {
		for _, p := range b.Protocols {
			lsas, err := b.Router(name).Daemon.Database(p)
			if err != nil {
				return err
			}
			var got []string
			for _, l := range lsas {
				if slices.Contains(types[:], l.Type) {
					got = append(got, b.NameOf(l.Router))
				}
			}
			if slices.Sort(got); !slices.Equal(slices.Compact(got), strings.Fields(originators)) {
				return fmt.Errorf("%s holds %s LSAs of type %#x from %v, want from %q", name, p, types, got, originators)
			}
		}
		return nil
	}
}

var (
	externalLSAs = [2]uint16{5, 0x4005}
	nssaLSAs     = [2]uint16{7, 0x2007}
)

// logs checks that one line of a router's log has all the words.
func logs(name string, words ...string) check {
	return func(b *bed) error {
		if b.countLines(name, words...) == 0 {
			return fmt.Errorf("no line in the log of %s has %q", name, words)
		}
		return nil
	}
}

func (b *bed) countLines(name string, words ...string) (n int) {
	for line := range strings.Lines(b.Router(name).Log()) {
		if mentions(line, words) {
			n++
		}
	}
	return n
}

func mentions(text string, words []string) bool {
	return !slices.ContainsFunc(words, func(w string) bool { return !strings.Contains(strings.ToLower(text), strings.ToLower(w)) })
}

// problem checks that a gospf router reports a problem whose message has all the words.
func problem(name string, words ...string) check {
	return func(b *bed) error {
		problems, err := b.Router(name).Gospf().Control.Problems(b.t.Context())
		for _, p := range problems {
			if mentions(p.Message, words) {
				return nil
			}
		}
		return errors.Join(err, fmt.Errorf("no problem of %s has %q: %v", name, words, problems))
	}
}

// fullSince checks that a gospf router's adjacencies on dev have been Full without a break since a time.
func fullSince(name, dev string, since time.Time) check {
	return func(b *bed) error {
		least := time.Since(since).Seconds() - 1
		neighbors, err := b.Router(name).Gospf().Control.Neighbors(b.t.Context())
		steady := 0
		for _, n := range neighbors {
			if n.Interface == dev && n.State == overlay.Full && float64(n.InState) >= least {
				steady++
			}
		}
		if steady != len(b.Protocols) {
			return errors.Join(err, fmt.Errorf("%s has not been Full on %s for %.0f s: %+v", name, dev, least, neighbors))
		}
		return nil
	}
}
