package interop

import (
	"flag"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/internal/capture"
	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

var (
	v2     = []peer.Protocol{peer.V2}
	v3     = []peer.Protocol{peer.V3}
	both   = []peer.Protocol{peer.V2, peer.V3}
	v3IPv4 = []peer.Protocol{peer.V3IPv4}

	brisk = ospf.Timers{Hello: time.Second, Dead: 4 * time.Second, Retransmit: 2 * time.Second}
)

// bed is a network under test. Its routers are of one kind, but for those named to be gospf.
type bed struct {
	*testbed.Network
	t     *testing.T
	kind  testbed.Kind
	gospf []string

	lastState  string // for quiet
	lastChange time.Time
}

// newBed returns an empty network. gospf names the routers that run gospf, separated by spaces.
func newBed(t *testing.T, kind testbed.Kind, protocols []peer.Protocol, gospf string) *bed {
	t.Helper()
	netnstest.Require(t, needs[kind]())
	b := &bed{Network: &testbed.Network{Protocols: protocols}, t: t, kind: kind, gospf: strings.Fields(gospf)}
	t.Cleanup(func() {
		if t.Failed() {
			b.explain()
		}
		b.Close()
	})
	return b
}

func (b *bed) String() string {
	if len(b.gospf) == 0 {
		return fmt.Sprint(b.kind, " alone")
	}
	return "gospf as " + strings.Join(b.gospf, "+")
}

func (b *bed) must(errs ...error) {
	b.t.Helper()
	netnstest.Must(b.t, errs...)
}

// add adds routers, named with spaces between, whose loopbacks lie in an area.
func (b *bed) add(area packet.AreaID, names string) {
	b.t.Helper()
	for name := range strings.FieldsSeq(names) {
		kind := b.kind
		if slices.Contains(b.gospf, name) {
			kind = testbed.Gospf
		}
		_, err := b.AddRouter(name, kind, area)
		b.must(err)
	}
}

func (b *bed) routers(names string) (all []*testbed.Router) {
	for name := range strings.FieldsSeq(names) {
		all = append(all, b.Router(name))
	}
	return all
}

// join adds a link with brisk timers.
func (b *bed) join(settings peer.Interface, names string) *testbed.Link {
	b.t.Helper()
	if settings.Timers == (ospf.Timers{}) {
		settings.Timers = brisk
	}
	l, err := b.AddLink(settings, b.routers(names)...)
	b.must(err)
	return l
}

// wire adds a point-to-point link. Its name, such as "a-b" or "a-b-2", says which routers it joins.
func (b *bed) wire(name string, area packet.AreaID, cost int) *testbed.Link {
	b.t.Helper()
	ends := strings.Split(name, "-")
	return b.join(peer.Interface{Name: name, Area: area, Cost: cost, Network: ospf.PointToPoint}, ends[0]+" "+ends[1])
}

// configure edits each instance of the named routers.
func (b *bed) configure(names string, edit func(*peer.Instance)) {
	for _, r := range b.routers(names) {
		r.EachInstance(edit)
	}
}

func (b *bed) area(names string, a ospf.Area) {
	b.configure(names, func(in *peer.Instance) { in.Areas = append(in.Areas, a) })
}

// each edits the settings of every interface on a link.
func (b *bed) each(l *testbed.Link, edit func(*testbed.Router, peer.Protocol, *peer.Interface)) {
	for _, r := range l.Routers {
		r.EachInterface(l.Name, func(p peer.Protocol, i *peer.Interface) { edit(r, p, i) })
	}
}

// static gives a router discard routes to destinations, in each family that the network routes.
func (b *bed) static(name, destinations string) {
	b.t.Helper()
	for _, p := range b.Protocols {
		for _, prefix := range b.prefixes(destinations, p) {
			b.must(b.Router(name).AddRoute(prefix, netns.NextHop{}))
		}
	}
}

func (b *bed) withdraw(name, destination string) {
	b.t.Helper()
	for _, p := range b.Protocols {
		b.must(b.Router(name).DeleteRoute(b.prefix(destination, p)))
	}
}

// export has a router announce destinations as external routes, by a rule that takes just those.
func (b *bed) export(name, destinations string, rule peer.Redistribution) {
	b.t.Helper()
	b.static(name, destinations)
	b.configure(name, func(in *peer.Instance) {
		rule.Source, rule.Prefixes = peer.Static, b.prefixes(destinations, in.Protocol)
		in.Redistribute = append(in.Redistribute, rule)
	})
}

// prefix resolves a destination: a router for its loopback, a link for its subnet, "default", "x1" and so on
// for prefixes outside OSPF, or a prefix itself, with "|" between its IPv4 and IPv6 forms.
func (b *bed) prefix(destination string, p peer.Protocol) netip.Prefix {
	if r := b.Router(destination); r != nil {
		return testbed.Host(r.Loopback(p))
	}
	if l := b.Link(destination); l != nil {
		return l.Address(l.Routers[0], p).Masked()
	}
	forms := strings.Split(destination, "|")
	if destination == "default" {
		forms = []string{"0.0.0.0/0", "::/0"}
	} else if n, outside := strings.CutPrefix(destination, "x"); outside {
		forms = []string{"172.20." + n + ".0/24", "fd20:0:" + n + "::/48"}
	}
	if p.IPv4() {
		return netip.MustParsePrefix(forms[0])
	}
	return netip.MustParsePrefix(forms[len(forms)-1])
}

func (b *bed) prefixes(destinations string, p peer.Protocol) (all []netip.Prefix) {
	for d := range strings.FieldsSeq(destinations) {
		all = append(all, b.prefix(d, p))
	}
	return all
}

// lacks says what a router of the network cannot do of its configuration, or returns nil.
func (b *bed) lacks() error {
	for _, r := range b.Routers {
		if err := r.Kind.Lacks(r.Config); err != nil {
			return err
		}
	}
	return nil
}

// start starts the named routers, or all of them.
func (b *bed) start(names ...string) {
	b.t.Helper()
	if len(b.Running()) == 0 {
		b.record()
	}
	if len(names) == 0 {
		b.must(b.Start())
	}
	for _, name := range names {
		b.must(b.Router(name).Start())
	}
}

// record keeps a capture and the routers' logs, if go test was given -artifacts.
func (b *bed) record() {
	if flag.Lookup("test.artifacts").Value.String() != "true" {
		return
	}
	base := filepath.Join(b.t.ArtifactDir(), strings.ReplaceAll(b.String(), " ", "-"))
	file, err := os.Create(base + ".pcap")
	b.must(err)
	frames := capture.NewWriter(file)
	b.must(b.Capture(func(_ *testbed.Router, f netns.Frame) { _ = frames.WriteFrame(time.Now(), f.Data) }))
	b.t.Cleanup(func() {
		b.must(frames.Flush(), file.Close())
		for _, r := range b.Routers {
			b.must(os.WriteFile(base+"."+r.Name()+".log", []byte(r.Log()), 0o644))
		}
	})
}

// explain logs each router's neighbors, and the end of gospf's logs.
func (b *bed) explain() {
	const lines = 25
	for _, r := range b.Running() {
		for _, p := range b.Protocols {
			neighbors, err := r.Daemon.Adjacencies(p)
			b.t.Logf("%v: %s neighbors of %s: %v %v", b, p, r.Name(), neighbors, err)
		}
	}
	for _, r := range b.Routers {
		if log := strings.Split(r.Log(), "\n"); r.Kind == testbed.Gospf {
			b.t.Logf("%v: log of %s:\n%s", b, r.Name(), strings.Join(log[max(0, len(log)-lines):], "\n"))
		}
	}
}
