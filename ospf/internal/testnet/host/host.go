// Package host stands in for the engine under one overlay, so that a test can set the overlay's inputs one by one and
// read each of its decisions. Package testnet shows whether those decisions add up to a working network.
package host

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// Self is the ID of the router under test, which leaves room for lower and higher ones.
const Self packet.RouterID = 5

// Area implements [overlay.Area]. A test sets what the overlay reads, and reads what it has asked for.
type Area struct {
	Hooks      overlay.AreaHooks
	Clock      time.Duration
	Reached    map[packet.RouterID]overlay.Reach
	Advertised map[packet.RouterID][]overlay.Edge
	Database   map[packet.Key]packet.LSA

	Alarm        time.Duration // the wake-up that is asked for, or zero
	Reoriginated int
	Originations int
	Refusal      error // what Originate returns

	version packet.Version
	random  *rand.Rand
	links   []*Link
	changes overlay.Change
}

// NewArea returns an area without interfaces, whose clock does not start at zero.
func NewArea(v packet.Version) *Area {
	return &Area{
		Clock: 100 * time.Second, version: v, random: rand.New(rand.NewPCG(1, 1)), Database: map[packet.Key]packet.LSA{},
		Reached: map[packet.RouterID]overlay.Reach{}, Advertised: map[packet.RouterID][]overlay.Edge{},
	}
}

// Changes returns the decisions that the overlay has had asked for again since the last call.
func (a *Area) Changes() (c overlay.Change) {
	c, a.changes = a.changes, 0
	return c
}

// Pass moves the clock on, and wakes the overlay when it has asked for that.
func (a *Area) Pass(d time.Duration) {
	end := a.Clock + d
	for a.Alarm != 0 && a.Alarm <= end {
		a.Clock, a.Alarm = a.Alarm, 0
		a.Hooks.Wake.Wake()
	}
	a.Clock = end
}

// Install puts an LSA in the database, and tells the overlay.
func (a *Area) Install(h packet.LSAHeader, body []byte, from overlay.Neighbor) *overlay.Flood {
	lsa, old := packet.NewLSA(a.version, h, body), a.Database[h.Key]
	a.Database[h.Key] = lsa
	f := &overlay.Flood{LSAHeader: lsa.Header(a.version), LSA: lsa, From: from}
	if a.Hooks.Install != nil {
		a.Hooks.Install.Installed(f, old)
	}
	return f
}

// RouterKey returns the key of a router's router-LSA.
func (a *Area) RouterKey(of packet.RouterID) packet.Key {
	key := packet.Key{Type: packet.KindRouter.Type(a.version), Adv: of}
	if a.version == packet.V2 {
		key.ID = packet.ID(of)
	}
	return key
}

// Advertise installs a router-LSA with links of cost 10.
func (a *Area) Advertise(of packet.RouterID, to ...packet.RouterID) {
	var edges []overlay.Edge
	for _, id := range to {
		edges = append(edges, overlay.Edge{To: id, Cost: 10})
	}
	a.AdvertiseEdges(of, edges...)
}

// AdvertiseEdges installs a router-LSA.
func (a *Area) AdvertiseEdges(of packet.RouterID, edges ...overlay.Edge) {
	var body packet.RouterLSA
	for _, e := range edges {
		body.Links = append(body.Links, packet.RouterLink{Type: packet.LinkPointToPoint, ID: packet.ID(e.To), Metric: e.Cost, Flags: e.Flags})
	}
	a.Advertised[of] = edges
	a.Install(packet.LSAHeader{Key: a.RouterKey(of)}, body.Append(nil, a.version), nil)
}

// Edits returns what the overlay does to the graph before an SPF run.
func (a *Area) Edits() string {
	g := new(Graph)
	a.Hooks.Graph.EditGraph(g)
	return g.String()
}

// ID implements [overlay.Area].
func (*Area) ID() packet.AreaID { return packet.Backbone }

// RouterID implements [overlay.Area].
func (*Area) RouterID() packet.RouterID { return Self }

// Version implements [overlay.Area].
func (a *Area) Version() packet.Version { return a.version }

// Now implements [overlay.Area].
func (a *Area) Now() time.Duration { return a.Clock }

// Rand implements [overlay.Area].
func (a *Area) Rand() *rand.Rand { return a.random }

// Links implements [overlay.Area].
func (a *Area) Links() (links []overlay.Link) {
	for _, l := range a.links {
		links = append(links, l)
	}
	return links
}

// Routers returns those that are reached or advertise anything.
func (a *Area) Routers() []packet.RouterID {
	ids := slices.AppendSeq(slices.Collect(maps.Keys(a.Reached)), maps.Keys(a.Advertised))
	slices.Sort(ids)
	return slices.Compact(ids)
}

// Edges implements [overlay.Area].
func (a *Area) Edges(to []overlay.Edge, of packet.RouterID) []overlay.Edge {
	return append(to, a.Advertised[of]...)
}

// Reach implements [overlay.Area].
func (a *Area) Reach(id packet.RouterID) (overlay.Reach, bool) {
	r, ok := a.Reached[id]
	return r, ok
}

// Lookup implements [overlay.Area]. LSAs do not age.
func (a *Area) Lookup(key packet.Key) (packet.LSA, packet.LSAHeader, bool) {
	lsa, ok := a.Database[key]
	return lsa, lsa.Header(a.version), ok
}

// EachLSA implements [overlay.Area].
func (a *Area) EachLSA(f func(packet.LSA, packet.LSAHeader)) {
	for _, lsa := range a.Database {
		f(lsa, lsa.Header(a.version))
	}
}

// WakeAt implements [overlay.Area].
func (a *Area) WakeAt(at time.Duration) { a.Alarm = max(at, a.Clock+1) }

// Changed implements [overlay.Area].
func (a *Area) Changed(c overlay.Change) { a.changes |= c }

// Reoriginate implements [overlay.Area].
func (a *Area) Reoriginate() { a.Reoriginated++ }

// Originate puts the LSA in the database at once, or takes it out.
func (a *Area) Originate(t packet.LSType, id packet.ID, body []byte) error {
	key := packet.Key{Type: t, ID: id, Adv: Self}
	switch a.Originations++; {
	case a.Refusal != nil:
	case body == nil:
		delete(a.Database, key)
	default:
		a.Database[key] = packet.NewLSA(a.version, packet.LSAHeader{Key: key}, body)
	}
	return a.Refusal
}

// Want reports a value that is not the one wanted.
func Want[T any](t testing.TB, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %+v, want %+v", what, got, want)
	}
}

// Numbers writes IDs as plain numbers, such as "[2 3]".
func Numbers(v ...any) string {
	text := fmt.Sprintf("%d", v)
	return text[1 : len(text)-1]
}

// Fact returns the value of the fact with a name, or nothing.
func Fact(facts []overlay.Fact, name string) string {
	if at := slices.IndexFunc(facts, func(f overlay.Fact) bool { return f.Name == name }); at >= 0 {
		return facts[at].Value
	}
	return ""
}
