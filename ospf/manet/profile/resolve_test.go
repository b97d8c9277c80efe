package profile_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/internal/private"
	"github.com/gospf/gospf/ospf/internal/testnet/host"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

func TestSettingsAtAndPastTheirLimits(t *testing.T) {
	const mdr, ms = profile.MDR, time.Millisecond
	for want, list := range map[string][]settings{
		"<nil>": {
			{Willingness: 1}, {Willingness: 6}, {MinLinkQuality: 0.99}, {SignalFloor: -200}, {RadioRange: 1e9},
			{Profile: mdr, TwoHopRefresh: 1, MDRConstraint: 2, BackupWaitInterval: ms, AckInterval: ms},
			{Profile: mdr, TwoHopRefresh: 255, MDRConstraint: 255, BackupWaitInterval: time.Minute, AckInterval: time.Minute},
			{Profile: mdr, AdjacencyConnectivity: "full"}, {Profile: mdr, LSAFullness: "minimal"},
			{Profile: profile.Classic, IncrementalHellos: true}, {Profile: profile.ORSP, IncrementalHellos: true},
			{Flooding: "all", Adjacency: "all", Topology: "all", IncrementalHellos: true},
		},
		"willingness is":              {{Willingness: -1}, {Willingness: 7}},
		"min-link-quality is":         {{MinLinkQuality: -0.1}, {MinLinkQuality: 1}},
		"radio-range is":              {{RadioRange: -1}, {RadioRange: math.Inf(1)}},
		"signal-floor is":             {{SignalFloor: -201}, {SignalFloor: 1}},
		"two-hop-refresh is":          {{Profile: mdr, TwoHopRefresh: -1}, {Profile: mdr, TwoHopRefresh: 256}},
		"mdr-constraint is":           {{Profile: mdr, MDRConstraint: 1}, {Profile: mdr, MDRConstraint: 256}},
		"use from 1 ms to a minute":   {{Profile: mdr, BackupWaitInterval: ms - 1}, {Profile: mdr, AckInterval: time.Minute + 1}},
		"needs a backbone":            {{Profile: mdr, AdjacencyConnectivity: "full", LSAFullness: "minimal"}, {Profile: mdr, AdjacencyConnectivity: "full", LSAFullness: "mdr-full"}},
		"cannot be replaced":          {{Profile: mdr, Flooding: "all"}, {Profile: mdr, Adjacency: "all"}, {Profile: mdr, Topology: "all"}},
		"already tell only of change": {{IncrementalHellos: true}},
		`flooding "mpr" reads whole`:  {{Profile: profile.SlotU, IncrementalHellos: true}},
		"applies only to profile": {
			{AdjacencyConnectivity: "full"}, {LSAFullness: "full"}, {TwoHopRefresh: 1}, {MDRConstraint: 2}, {BackupWaitInterval: ms}, {AckInterval: ms},
		},
		"none of its parts replaced": {
			{Flooding: "mpr", Metric: "quality"}, {Adjacency: "mpr", Metric: "quality"}, {Topology: "all", Timers: "adaptive"}, {OneWayLinks: true, Timers: "adaptive"},
		},
		`use none, dls, nsls, hsls, afhsls or adaptive`: {{Scope: "far"}},
	} {
		for _, s := range list {
			if _, err := profile.New(s); !strings.Contains(fmt.Sprint(err), want) {
				t.Errorf("%+v gives %v, want %s", s, err, want)
			}
		}
	}
}

func TestResolveFillsInTheDocumentedDefaults(t *testing.T) {
	got, _ := settings{Profile: profile.MDR, Metric: profile.MetricETX}.Resolve()
	host.Want(t, "mdr with etx", got, settings{
		Profile: "mdr", Scope: "none", Timers: "fixed", Metric: "etx", Willingness: 3, MinLinkQuality: 0.5, RadioRange: 250, SignalFloor: -90,
		AdjacencyConnectivity: "uniconnected", LSAFullness: "min-cost", TwoHopRefresh: 3, MDRConstraint: 3,
		BackupWaitInterval: 500 * time.Millisecond, AckInterval: time.Second,
	})
	for _, s := range []settings{{Metric: "distance"}, {Metric: "power"}, {Profile: profile.SlotD}, {Profile: profile.SlotU}, {Metric: "etx"}} {
		host.Want(t, fmt.Sprint("positions for ", s.Profile, s.Metric), s.NeedsPosition(), s.Profile != profile.SlotU && s.Metric != "etx")
	}
}

func TestEverySettingOfTheRouterLSAMustAgreeInAnArea(t *testing.T) {
	base := settings{Profile: profile.Classic}
	for want, change := range map[string]func(*settings){
		"<nil>":                 func(s *settings) { s.Flooding = "mpr" },
		"profile unchanged":     func(s *settings) { s.Profile = "" },
		"set the same profile":  func(s *settings) { s.Profile = profile.MDR },
		"set the same timers":   func(s *settings) { s.Timers = profile.TimersAIAMD },
		"same scope-radii":      func(s *settings) { s.ScopeRadii = []int{2} },
		"scope-interval and":    func(s *settings) { s.ScopeInterval = time.Second },
		"scope-refresh on both": func(s *settings) { s.ScopeRefresh = time.Second },
	} {
		other := base
		change(&other)
		if err := profile.CheckArea(base, other); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}

	first := attached(t, packet.V3, mprOSPF)
	for want, s := range map[string]settings{"set the same topology": orSP, "cannot share an area with mpr-ospf": {Scope: "none"}} {
		if _, err := first.overlay.Attach(first.area.AddLink(), manetPort(t, s).Overlay); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("attaching gives %v, want %s", err, want)
		}
	}
}

// alone is one router's overlay without an engine.
type alone struct {
	*host.Link
	area    *host.Area
	overlay overlay.Overlay
}

func attached(t *testing.T, v packet.Version, s settings) alone {
	area, spec := host.NewArea(v), manetPort(t, s).Overlay
	a := alone{area.AddLink(), area, spec.New(area)}
	var err error
	if a.Hooks, err = a.overlay.Attach(a.Link, spec); err != nil {
		t.Fatal(err)
	}
	area.Hooks = a.overlay.Hooks()
	return a
}

func (a alone) fact(name string) string {
	return host.Fact(a.area.Hooks.Report.Report().Links[0].Facts, name)
}

func (a alone) hears(other alone) {
	a.Hear(1, overlay.IncomingHello{Neighbors: []packet.RouterID{host.Self}, TLVs: other.Hello().TLVs})
}

func TestWhatANeighborWithOtherSettingsIsToldApartBy(t *testing.T) {
	const plain, costs = ", so plain OSPF is used", ", so costs cannot be compared"
	classic, mdr := settings{Profile: profile.Classic}, settings{Profile: profile.MDR}
	for _, c := range []struct {
		ours, theirs settings
		want         string
	}{
		{mprOSPF, settings{Profile: profile.MPROSPF, Willingness: 1, Scope: "hsls"}, ""},
		{orSP, settings{Profile: profile.ORSP, Adjacency: "all", Topology: "all"}, ""}, // RFC 5820 leaves these to each router
		{classic, settings{Profile: profile.Classic, Topology: "adjacent", IncrementalHellos: true}, ""},
		{mdr, settings{Profile: profile.MDR, Metric: "etx"}, ""},
		{mprOSPF, settings{Profile: profile.MPROSPF, Metric: "etx"}, `metric "etx" where we have "fixed"` + costs},
		{mprOSPF, settings{Profile: profile.SlotU}, `adjacency "slot-u" where we have "mpr"` + plain},
		{mprOSPF, settings{Profile: profile.MPROSPF, Flooding: "all"}, `flooding "all" where we have "mpr"` + plain},
		{orSP, settings{Profile: profile.ORSP, Topology: "path-mpr"}, `topology "path-mpr" where we have "adjacent"` + plain},
		{orSP, settings{Profile: profile.ORSP, Adjacency: "slot-u"}, `adjacency "slot-u" where we have "smart-peering"` + plain},
		{classic, settings{Profile: profile.Classic, Adjacency: "smart-peering"}, `adjacency "smart-peering" where we have "all"` + plain},
		{classic, orSP, `flooding "overlapping-relays" where we have "all", adjacency "smart-peering" where we have "all", topology "adjacent" where we have "all"` + plain},
		{classic, settings{}, "the default profile" + plain},
		{classic, mdr, "the mdr profile (OSPF-MDR)" + plain},
		{mdr, mprOSPF, "another profile than mdr" + plain},
	} {
		a, b := attached(t, packet.V3, c.ours), attached(t, packet.V3, c.theirs)
		a.hears(b)
		host.Want(t, "a first Hello", a.Warnings(), "")
		a.hears(b)
		if got := a.Warnings(); c.want == "" && got != "" || c.want != "" && !strings.HasPrefix(got, "1: it has "+c.want) {
			t.Errorf("%+v is told as %q, want %q", c.theirs, got, c.want)
		}
		host.Want(t, c.want, a.fact("incompatible-neighbors") != "", strings.HasSuffix(c.want, plain))
	}
}

func TestAHelloWithoutTLVsIsBelievedAfterADeadInterval(t *testing.T) {
	a, like, plain := attached(t, packet.V3, mprOSPF), attached(t, packet.V3, mprOSPF), attached(t, packet.V3, settings{Profile: profile.Classic})
	for k, step := range []struct {
		wait time.Duration
		from alone
		want string
	}{
		{0, like, ""}, {0, plain, ""}, {6*time.Second - 1, plain, ""}, {1, plain, "0.0.0.1"}, {0, like, ""}, {time.Minute, plain, ""},
	} {
		a.area.Pass(step.wait)
		a.hears(step.from)
		host.Want(t, fmt.Sprint("step ", k), a.fact("incompatible-neighbors"), step.want)
	}
	a.Warnings()
	a.Hear(1, overlay.IncomingHello{TLVs: []packet.TLV{{Type: private.Type, Value: append(private.Append(nil, 1), 4, 1, 2, 0)}}})
	host.Want(t, "a later release", strings.Contains(a.Warnings(), `it has flooding number 4 (of a later release) where we have "mpr", so`), true)
}

func TestWhatIsDoneWithATwoWayLinkThatIsNotSynchronized(t *testing.T) {
	for _, c := range []struct {
		settings
		firstHop, advertised, linkLSA bool
	}{
		{settings{Profile: profile.Classic}, false, false, false},
		{settings{Profile: profile.Cluster}, true, true, false},
		{mprOSPF, true, false, true},
		{settings{Profile: profile.MPROSPF, Topology: "adjacent"}, true, false, false},
		{settings{Profile: profile.MPROSPF, Adjacency: "all"}, true, false, false},
		{settings{Profile: profile.SlotU}, true, true, false},
		{orSP, false, false, false},
		{settings{Profile: profile.ORSP, Topology: "all"}, true, false, true}, // Smart Peering asks for a synchronized path
	} {
		a := attached(t, packet.V3, c.settings)
		a.Set.IPv4, a.area.Reached[1] = true, overlay.Reach{}
		a.area.AddLink() // A hybrid needs every link.
		a.Move(overlay.TwoWay, 1)
		a.Hello()
		host.Want(t, fmt.Sprint(c.Profile, " ", c.Adjacency, c.Topology), [3]bool{a.area.Edits() != "", a.Advertised() == "[1]", a.LinkLSAs > 0}, [3]bool{c.firstHop, c.advertised, c.linkLSA})
	}
}

func TestOptionsReachTheirParts(t *testing.T) {
	keeps := attached(t, packet.V3, settings{Profile: profile.Classic, AnyPacketKeepsAlive: true})
	host.Want(t, "any-packet-keeps-alive", keeps.Hooks.KeepAlive.KeepsAlive(nil, packet.TypeUpdate), true)
	host.Want(t, "without it", attached(t, packet.V3, mprOSPF).Hooks.KeepAlive, nil)
	host.Want(t, "mdr's facts", attached(t, packet.V3, settings{Profile: profile.MDR, LSAFullness: "full"}).fact("lsa-fullness"), "full")
	for _, c := range []struct {
		settings
		fact string
	}{
		{settings{Profile: profile.Classic, Flooding: "cluster"}, "cluster-role"}, {settings{Profile: profile.Classic, Adjacency: "cluster"}, "cluster-role"},
		{settings{Profile: profile.Classic, Flooding: "mpr"}, "path-mprs"}, {settings{Profile: profile.Classic, Adjacency: "mpr"}, "path-mprs"},
		{settings{Profile: profile.Classic, Topology: "path-mpr"}, "path-mprs"},
	} {
		host.Want(t, fmt.Sprintf("%+v has %s", c.settings, c.fact), attached(t, packet.V3, c.settings).fact(c.fact) != "", true)
	}
	for s, want := range map[*settings]uint8{
		{Profile: profile.SlotU}: 0, {Profile: profile.SlotU, OneWayLinks: true}: 1, {Profile: profile.Cluster, OneWayLinks: true}: 0, {Profile: profile.ORSP, OneWayLinks: true}: 1,
	} {
		a := attached(t, packet.V3, *s)
		a.Move(overlay.TwoWay, 1)
		flags, _ := a.Hooks.Advertise.Advertise(a.Peer(1))
		host.Want(t, fmt.Sprint("the U bit in ", s.Profile, s.OneWayLinks), flags, want)
	}
}
