package fsls_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/fsls"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/packet"
)

func always(int) bool { return true }

func at(ticks ...int) func(int) bool {
	return func(tick int) bool { return slices.Contains(ticks, tick) }
}

func scoped(scope profile.Scope, radii ...int) profile.Settings {
	return profile.Settings{Profile: profile.MPROSPF, Scope: scope, ScopeRadii: radii}
}

// The network's farthest router is 11 hops away, and the refresh is at tick 20.
func TestSchedules(t *testing.T) {
	for _, c := range []struct {
		name     string
		settings profile.Settings
		ticks    int
		changes  func(int) bool
		want     []sent
	}{
		{"HSLS doubles its radius, and starts over once that is global", scoped(profile.ScopeHSLS), 10, always,
			[]sent{{1, 2}, {2, 4}, {3, 2}, {4, 8}, {5, 2}, {6, 4}, {7, 2}, {8, 0}, {9, 2}, {10, 4}}},
		{"HSLS tells each ring once", scoped(profile.ScopeHSLS), 45, at(1, 5),
			[]sent{{1, 2}, {2, 4}, {4, 8}, {5, 2}, {6, 4}, {8, 0}}},
		{"DLS gathers changes", scoped(profile.ScopeDLS), 5, at(1, 4), []sent{{1, 0}, {4, 0}}},
		{"NSLS goes far only at the refresh", scoped(profile.ScopeNSLS, 3), 45, at(1, 4), []sent{{1, 3}, {4, 3}, {20, 0}}},
		{"radii of the user's", scoped(profile.ScopeHSLS, 1, 5), 5, always, []sent{{1, 1}, {2, 5}, {3, 1}, {4, 0}, {5, 1}}},
		{"AFHSLS sends only what is new", scoped(profile.ScopeAFHSLS), 45, at(1, 6), []sent{{1, 0x91}, {6, 0x96}, {20, 0}}},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := newRow(t, testnet.V3, 12, c.settings)
			r.restartSchedule()
			if got := r.watch(c.ticks, c.changes); !slices.Equal(got, c.want) {
				t.Errorf("sent %v, want %v", got, c.want)
			}
		})
	}
}

func TestAdaptiveSendsAtOnceOnlyAfterAQuietTime(t *testing.T) {
	r := newRow(t, testnet.V2, 12, scoped(profile.ScopeAdaptive))
	r.Run(rest)
	step := func(mode string, mark uint8) {
		t.Helper()
		if got := r.facts()["scope mode"]; got != mode {
			t.Fatalf("the mode is %q, want %q", got, mode)
		}
		before := r.held(r.first, r.first).Header.Seq
		r.change()
		r.Run(time.Millisecond)
		if l := r.held(r.first, r.first); l.Header.Seq != before+1 || l.LSA.Body()[1] != mark {
			t.Fatalf("when %s, it has %s with mark %d, want a new instance with mark %d", mode, l.Header, l.LSA.Body()[1], mark)
		}
	}
	step("sending at once", 0)
	r.Run(4*te - time.Second) // R is 8, so the threshold is 4 te
	step("undecided", 2)
	if got, want := r.watch(10, at()), []sent{{1, 4}, {3, 8}, {7, 0}}; !slices.Equal(got, want) {
		t.Errorf("sent %v, want %v", got, want)
	}
	r.Run(3 * te)
	step("sending at once", 0)
}

func TestActiveFrontierWidensTheRingWithoutTheInnerOnes(t *testing.T) {
	r := newRow(t, testnet.V2, 12, scoped(profile.ScopeAFHSLS))
	r.restartSchedule()
	multicasts := map[packet.RouterID]int{}
	r.Tap = func(from *testnet.Router, d ospf.Datagram, p *packet.Packet) bool {
		for _, lsa := range p.LSAs {
			if h := lsa.Header(r.Version); h.Adv == r.first.ID && h.Type == packet.V2Router && d.Dst.IsMulticast() {
				multicasts[from.ID]++
			}
		}
		return true
	}
	r.watch(1, always)
	r.wantInformed(0, 1, 2)
	r.Run(2 * te)
	r.wantInformed(0, 1, 2, 3, 4)
	r.Run(3 * te)
	r.wantInformed(0, 1, 2, 3, 4, 5, 6, 7, 8)
	r.Run(5 * te)
	r.wantInformed(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11)
	for _, router := range r.Routers[:11] {
		if n := multicasts[router.ID]; n != 1 {
			t.Errorf("%s sent the update %d times", router.ID, n)
		}
	}
}

func TestReportGivesTheNextUpdateOfEachRing(t *testing.T) {
	r := newRow(t, testnet.V3, 12, scoped(profile.ScopeHSLS))
	r.restartSchedule()
	r.watch(2, at(1))
	facts := r.facts()
	for name, want := range map[string][2]string{
		"ring of 2 hops": {"next in 1.", "nothing to send"},
		"ring of 4 hops": {"next in 3.", "nothing to send"},
		"ring of 8 hops": {"next in 3.", "update waiting"},
		"whole area":     {"next in 11.", "update waiting"},
	} {
		if got := facts[name]; !strings.HasPrefix(got, want[0]) || !strings.HasSuffix(got, want[1]) {
			t.Errorf("%s: %q, want %q", name, got, want)
		}
	}
}

func TestScopingWrapsPlainOSPF(t *testing.T) {
	f := testnet.New(t, testnet.V2, 1).Line(5, ospf.Interface{Overlay: fsls.Spec{Scope: fsls.NSLS, Interval: te}})
	r := &row{Field: f, t: t, first: f.Routers[0]}
	r.Run(rest)
	r.Radio.Ports[0].Cost = 20
	r.Run(3 * te)
	r.wantInformed(0, 1, 2)
}

func TestInterfacesOfOneAreaMustAgree(t *testing.T) {
	r := newRow(t, testnet.V3, 2, scoped(profile.ScopeHSLS))
	other := radio(t, scoped(profile.ScopeDLS))
	other.Network = ospf.MANET
	r.Connect(other, r.first)
	r.Run(time.Second)
	if p := r.first.Problems(); len(p) != 1 || !strings.Contains(p[0].Message, "same scope") {
		t.Errorf("the problems are %+v", p)
	}
}
