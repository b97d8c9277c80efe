package ospf_test

import (
	"flag"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

var seeds = flag.Int("seeds", 25, "random graphs for each family")

var (
	quick = ospf.Timers{Hello: time.Second}
	wire  = ospf.Interface{Network: ospf.PointToPoint, Timers: quick}
	lan   = ospf.Interface{Network: ospf.Broadcast, Timers: quick, Priority: 1}
)

// settle is long enough for a chain of originations, each behind MinLSInterval.
const settle = 40 * time.Second

func eachFamily(t *testing.T, test func(*testing.T, testnet.Family)) {
	for _, f := range testnet.Families {
		t.Run(f.String(), func(t *testing.T) { test(t, f) })
	}
}

// scene is a network with the checks that tests share.
type scene struct {
	*testnet.Net
	t *testing.T
	r []*testnet.Router
}

func newScene(t *testing.T, f testnet.Family, routers int) scene {
	n := testnet.New(t, f, 1)
	return scene{n, t, n.AddRouters(routers)}
}

func eachScene(t *testing.T, routers int, test func(scene)) {
	eachFamily(t, func(t *testing.T, f testnet.Family) { test(newScene(t, f, routers)) })
}

func inArea(like ospf.Interface, area packet.AreaID) ospf.Interface {
	like.Area = area
	return like
}

// chain joins each router to the next.
func (s scene) chain(like ospf.Interface, routers ...*testnet.Router) (links []*testnet.Link) {
	for k := range len(routers) - 1 {
		links = append(links, s.Connect(like, routers[k], routers[k+1]))
	}
	return links
}

func (s scene) announce(r *testnet.Router, prefix string, route ospf.External) {
	s.t.Helper()
	s.Run(0)
	route.Prefix = s.Prefix(prefix)
	if err := r.Announce(s.Now, route); err != nil {
		s.t.Fatal(err)
	}
}

// route describes a route as "type cost[/type 2 cost] via routers", or "none".
func route(r *testnet.Router, prefix netip.Prefix) string {
	got, ok := r.FIB[prefix]
	if !ok {
		return "none"
	}
	text := fmt.Sprint(got.Type, " ", got.Cost)
	if got.Type == ospf.External2 {
		text += fmt.Sprint("/", got.Type2Cost)
	}
	var via []string
	for _, hop := range got.NextHops {
		if in := r.Next(hop); in != nil {
			via = append(via, fmt.Sprint(uint32(in.Router.ID)))
		} else if hop.Gateway.IsValid() {
			via = append(via, hop.Gateway.String())
		}
	}
	if len(via) > 0 {
		text += " via " + strings.Join(via, ",")
	}
	return text
}

func (s scene) wantRoute(r *testnet.Router, prefix netip.Prefix, want string) {
	s.t.Helper()
	if got := route(r, prefix); got != want {
		s.t.Errorf("at %s, %s to %s: %s, want %s", s.Now, r.ID, prefix, got, want)
	}
}

func (s scene) wantState(r, other *testnet.Router, want overlay.State) {
	s.t.Helper()
	if got := r.State(other); got != want {
		s.t.Errorf("at %s, %s has %s in %s, want %s", s.Now, r.ID, other.ID, got, want)
	}
}

func (s scene) wantProblem(r *testnet.Router, cause ospf.Cause, words ...string) {
	s.t.Helper()
	for _, p := range r.Problems() {
		if p.Cause == cause && !slices.ContainsFunc(words, func(w string) bool { return !strings.Contains(p.Message, w) }) {
			return
		}
	}
	s.t.Errorf("%s has no %s problem with %q, but %+v", r.ID, cause, words, r.Problems())
}

// lsas returns the live ones of a kind.
func (s scene) lsas(r *testnet.Router, kind packet.Kind) []ospf.LSAStatus {
	return slices.DeleteFunc(r.Database(), func(l ospf.LSAStatus) bool {
		return l.Header.Type.Kind(s.Version) != kind || l.Header.Age == packet.MaxAge
	})
}

func (s scene) wantLSAs(r *testnet.Router, kind packet.Kind, from ...*testnet.Router) {
	s.t.Helper()
	var got, want []packet.RouterID
	for _, l := range s.lsas(r, kind) {
		got = append(got, l.Header.Adv)
	}
	for _, origin := range from {
		want = append(want, origin.ID)
	}
	if slices.Sort(got); !slices.Equal(got, want) {
		s.t.Errorf("at %s, %s holds %s LSAs from %v, want %v", s.Now, r.ID, kind, got, want)
	}
}

func (s scene) routerLSA(r, of *testnet.Router) ospf.LSAStatus {
	s.t.Helper()
	for _, l := range s.lsas(r, packet.KindRouter) {
		if l.Header.Adv == of.ID {
			return l
		}
	}
	s.t.Fatalf("%s lacks the router-LSA of %s", r.ID, of.ID)
	panic("unreachable")
}

// inject delivers an update as if the first port had sent it to the second.
func (s scene) inject(from, to *testnet.Port, lsas ...packet.LSA) {
	s.injectPacket(from, to, to.Source(), packet.Packet{Type: packet.TypeUpdate, LSAs: lsas})
}

func (s scene) injectPacket(from, to *testnet.Port, dst netip.Addr, p packet.Packet) {
	p.Version, p.RouterID, p.Area = s.Version, from.Router.ID, from.Area
	if s.Family == testnet.V3IPv4 {
		p.InstanceID = 64
	}
	d := ospf.Datagram{Interface: to.Index, Src: from.Source(), Dst: dst}
	d.Payload = p.Seal(nil, d.Src, d.Dst, nil, 0)
	to.Router.Receive(s.Now, d)
}

// adjacencyLosses counts the times that a neighbor left Full.
func adjacencyLosses(routers ...*testnet.Router) (count int) {
	for _, r := range routers {
		for _, ev := range r.Events {
			if ev.Kind == ospf.NeighborChanged && ev.Was == overlay.Full {
				count++
			}
		}
	}
	return count
}
