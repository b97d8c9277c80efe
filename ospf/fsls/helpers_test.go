package fsls_test

import (
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

const (
	te = 2 * time.Second
	tb = 40 * time.Second
	// rest outlasts the time after a start in which every update is global, and the refresh after it.
	rest = 2 * tb
)

func radio(t testing.TB, s profile.Settings) ospf.Interface {
	t.Helper()
	s.ScopeInterval, s.ScopeRefresh = te, tb
	spec, err := profile.New(s)
	if err != nil {
		t.Fatal(err)
	}
	return ospf.Interface{Overlay: spec}
}

// row is a line of routers, of which the first makes the changes.
type row struct {
	*testnet.Field
	t       *testing.T
	first   *testnet.Router
	changes uint16
}

func newRow(t *testing.T, f testnet.Family, count int, s profile.Settings) *row {
	field := testnet.New(t, f, 1).Line(count, radio(t, s))
	return &row{Field: field, t: t, first: field.Routers[0]}
}

// near is a scope that keeps changes within two hops until the refresh.
func near(p profile.Name) profile.Settings {
	return profile.Settings{Profile: p, Scope: profile.ScopeNSLS}
}

// eachOverlay runs a test on both versions, with each way of flooding.
func eachOverlay(t *testing.T, test func(*testing.T, testnet.Family, profile.Name)) {
	for _, f := range []testnet.Family{testnet.V2, testnet.V3} {
		for _, p := range []profile.Name{profile.Default, profile.Classic, profile.MPROSPF, profile.ORSP, profile.Cluster} {
			t.Run(f.String()+"/"+string(p), func(t *testing.T) { test(t, f, p) })
		}
	}
}

// change alters the cost of the first router's link.
func (r *row) change() {
	r.changes++
	r.setCost(10 + r.changes)
}

func (r *row) setCost(cost uint16) {
	m := overlay.Measurement{Neighbor: r.Routers[1].ID, Cost: &cost}
	if err := r.first.Measure(r.Now, r.Radio.Ports[0].Index, m); err != nil {
		r.t.Fatal(err)
	}
}

// held returns the instance that a router holds of another's router-LSA.
func (r *row) held(at, of *testnet.Router) ospf.LSAStatus {
	for _, l := range at.Database() {
		if l.Header.Adv == of.ID && l.Header.Type.Kind(r.Version) == packet.KindRouter {
			return l
		}
	}
	return ospf.LSAStatus{}
}

// informed returns the numbers of the routers that hold the first router's last instance.
func (r *row) informed() (numbers []int) {
	for i, at := range r.Routers {
		if at.Engine != nil && r.held(at, r.first).Header.Seq == r.held(r.first, r.first).Header.Seq {
			numbers = append(numbers, i)
		}
	}
	return numbers
}

func (r *row) wantInformed(want ...int) {
	r.t.Helper()
	if got := r.informed(); !slices.Equal(got, want) {
		r.t.Fatalf("at %s the update is held by %v, want %v", r.Now, got, want)
	}
}

// sent is an instance of the first router's router-LSA.
type sent struct {
	tick int
	mark uint8
}

// watch returns the instances that the first router originates in so many ticks, with a change before
// each tick for which changes is true. Tick 0 is the last global update.
func (r *row) watch(ticks int, changes func(tick int) bool) (log []sent) {
	last := r.held(r.first, r.first).Header
	for tick := 1; tick <= ticks; tick++ {
		if changes(tick) {
			r.change()
		}
		r.Run(te)
		if l := r.held(r.first, r.first); l.Header.Seq != last.Seq {
			log, last = append(log, sent{tick, l.LSA.Body()[1]}), l.Header
		}
	}
	return log
}

// restartSchedule runs until half a tick after the first router's next global update.
func (r *row) restartSchedule() {
	r.Run(rest)
	before := r.held(r.first, r.first).Header.Seq
	r.change()
	for l := r.held(r.first, r.first); l.Header.Seq == before || l.LSA.Body()[1] != 0; l = r.held(r.first, r.first) {
		r.Run(te / 4)
	}
	r.Run(te / 4)
}

func (r *row) facts() map[string]string {
	r.Run(0)
	facts := map[string]string{}
	for _, f := range r.first.Overlays()[0].Facts {
		facts[f.Name] = f.Value
	}
	return facts
}
