package gobgp_test

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	api "github.com/osrg/gobgp/v3/api"
	"github.com/osrg/gobgp/v3/pkg/apiutil"
	"github.com/osrg/gobgp/v3/pkg/packet/bgp"
	"github.com/osrg/gobgp/v3/pkg/server"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/interop/gobgp"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
	"github.com/gospf/gospf/router"
	"github.com/gospf/gospf/router/memory"
)

var prefix = netip.MustParsePrefix

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func filter(t *testing.T, rules ...string) config.Filter {
	f := make(config.Filter, len(rules))
	for i, text := range rules {
		must(t, f[i].UnmarshalText([]byte(text)))
	}
	return f
}

// embedded is a border router with GoBGP in its process, and one OSPF neighbor inside.
type embedded struct {
	t              *testing.T
	border, inside *router.Router
	bgp            *server.BgpServer
}

func newEmbedded(t *testing.T) *embedded {
	var wire memory.Segment
	start := func(i int) *router.Router {
		var host memory.Host
		host.Attach("e0", &wire, prefix(fmt.Sprintf("10.0.0.%d/24", i)))
		cfg, err := config.Parse("test", fmt.Appendf(nil, `router-id = %d
[[instance]]
version = 2
announce = ["10.%[1]d.0.0/16"]
interface = [{ name = "e0", network = "point-to-point", hello-interval = 1, dead-interval = 30, retransmit-interval = 1, min-ls-interval = "100ms", min-ls-arrival = "10ms" }]
`, i))
		must(t, err)
		r, err := router.Start(context.Background(), router.Options{Config: cfg, Transport: &host})
		must(t, err)
		t.Cleanup(func() { r.Close() })
		return r
	}
	e := &embedded{t: t, border: start(1), inside: start(2), bgp: server.NewBgpServer()}
	go e.bgp.Serve()
	t.Cleanup(e.bgp.Stop)
	e.startBGP()
	return e
}

func (e *embedded) startBGP() {
	must(e.t, e.bgp.StartBgp(e.t.Context(), &api.StartBgpRequest{Global: &api.Global{Asn: 65001, RouterId: "0.0.0.1", ListenPort: -1}}))
}

// run starts the exchange, and returns what stops it.
func (e *embedded) run(cfg gobgp.Config) (stop func()) {
	ctx, cancel := context.WithCancel(e.t.Context())
	done := make(chan error)
	go func() { done <- gobgp.Run(ctx, e.border, e.bgp, cfg) }()
	return func() {
		cancel()
		must(e.t, <-done)
	}
}

// learn gives GoBGP a route as if from a peer in an AS, or with AS 0 from its operator.
func (e *embedded) learn(to string, as uint32, attrs ...bgp.PathAttributeInterface) *api.Path {
	p := prefix(to)
	nlri := bgp.AddrPrefixInterface(bgp.NewIPAddrPrefix(uint8(p.Bits()), p.Addr().String()))
	hop := bgp.PathAttributeInterface(bgp.NewPathAttributeNextHop("192.0.2.1"))
	if p.Addr().Is6() {
		nlri = bgp.NewIPv6AddrPrefix(uint8(p.Bits()), p.Addr().String())
		hop = bgp.NewPathAttributeMpReachNLRI("2001:db8::1", []bgp.AddrPrefixInterface{nlri})
	}
	path, err := apiutil.NewPath(nlri, false, append(attrs, bgp.NewPathAttributeOrigin(0), hop), time.Now())
	must(e.t, err)
	path.SourceAsn, path.SourceId = as, "192.0.2.1"
	_, err = e.bgp.AddPath(e.t.Context(), &api.AddPathRequest{Path: path})
	must(e.t, err)
	return path
}

func (e *embedded) await(what string, get func() []string, want []string) {
	e.t.Helper()
	for start := time.Now(); ; time.Sleep(20 * time.Millisecond) {
		got := get()
		if slices.Sort(got); slices.Equal(got, want) {
			return
		}
		if time.Since(start) > time.Minute {
			e.t.Fatalf("%s: got %q, want %q", what, got, want)
		}
	}
}

// awaitImported looks at the inner router's external routes.
func (e *embedded) awaitImported(want ...string) {
	e.t.Helper()
	e.await("imported", func() (got []string) {
		for _, r := range e.inside.Routes() {
			if r.Type >= ospf.External1 {
				got = append(got, fmt.Sprint(r.Prefix, " cost ", r.Cost, r.Type2Cost, " tag ", r.Tag))
			}
		}
		return got
	}, want)
}

// awaitExported looks at GoBGP's paths that have a MED.
func (e *embedded) awaitExported(want ...string) {
	e.t.Helper()
	e.await("exported", func() (got []string) {
		must(e.t, e.bgp.ListPath(e.t.Context(), &api.ListPathRequest{Family: &api.Family{Afi: api.Family_AFI_IP, Safi: api.Family_SAFI_UNICAST}}, func(d *api.Destination) {
			for _, path := range d.Paths {
				attrs, _ := apiutil.GetNativePathAttributes(path)
				if i := slices.IndexFunc(attrs, func(a bgp.PathAttributeInterface) bool { return a.GetType() == bgp.BGP_ATTR_TYPE_MULTI_EXIT_DISC }); i >= 0 {
					got = append(got, fmt.Sprint(d.Prefix, " ", attrs[i], attrs[i+1]))
				}
			}
		}))
		return got
	}, want)
}

func TestImportFollowsFiltersAndMarks(t *testing.T) {
	t.Parallel()
	e := newEmbedded(t)
	e.learn("20.1.0.0/16", 65100)
	e.learn("20.2.0.0/16", 65100, bgp.NewPathAttributeLargeCommunities([]*bgp.LargeCommunity{{ASN: 65001, LocalData1: 89}}))
	e.learn("20.3.0.0/16", 65001)
	e.learn("20.9.0.0/16", 65100)
	e.learn("30.0.0.0/8", 65100)
	e.learn("fd20::/64", 65100) // no instance takes it, which must not hold up the rest
	for _, local := range []string{"127.0.0.0/8", "169.254.0.0/16", "224.0.0.0/4"} {
		e.learn(local, 65100) // nor must those that OSPF never carries
	}
	stop := e.run(gobgp.Config{Import: filter(t, "deny 20.9.0.0/16", "deny 30.0.0.0/8", "0.0.0.0/0", "::/0"), Metric: 5, Type1: true})
	e.awaitImported("20.1.0.0/16 cost 15 0 tag 179")
	own := e.learn("20.4.0.0/16", 0)
	e.awaitImported("20.1.0.0/16 cost 15 0 tag 179", "20.4.0.0/16 cost 15 0 tag 179")
	must(t, e.bgp.DeletePath(t.Context(), &api.DeletePathRequest{Path: own}))
	e.awaitImported("20.1.0.0/16 cost 15 0 tag 179")
	e.awaitExported()
	stop()
	e.awaitImported()
}

func TestRoutesAreImportedOnceTheirFamilyHasAnInstance(t *testing.T) {
	t.Parallel()
	e := newEmbedded(t)
	e.learn("fd20::/64", 65100)
	e.learn("fd21::/64", 65100)
	core, logs := observer.New(zap.WarnLevel)
	defer e.run(gobgp.Config{Import: filter(t, "::/0"), Logger: zap.New(core)})()
	e.await("refusals", func() []string { return []string{fmt.Sprint(logs.Len())} }, []string{"1"})

	cfg := e.border.Config()
	cfg.Instances = append(cfg.Instances, config.Instance{Version: 3, Interfaces: cfg.Instances[0].Interfaces})
	must(t, e.border.Reconfigure(cfg))
	e.await("externals", func() (got []string) {
		for _, l := range e.border.Database() {
			if l.Header.Type == packet.V3External {
				got = append(got, l.Instance)
			}
		}
		return got
	}, []string{"ospfv3", "ospfv3"})
}

func TestExportFollowsFiltersAndMarks(t *testing.T) {
	t.Parallel()
	e := newEmbedded(t)
	community, err := gobgp.ParseCommunity("65000:7")
	must(t, err)
	e.learn("20.1.0.0/16", 65100)
	operators := e.learn("10.2.0.0/16", 0, bgp.NewPathAttributeMultiExitDisc(99), bgp.NewPathAttributeCommunities([]uint32{1<<16 | 1}))
	must(t, e.inside.Announce(
		ospf.External{Prefix: prefix("10.2.1.0/24"), Metric: 7},
		ospf.External{Prefix: prefix("10.2.2.0/24"), Metric: 7, Type1: true},
		ospf.External{Prefix: prefix("10.2.3.0/24"), Tag: 5}))
	stop := e.run(gobgp.Config{Export: filter(t, "10.2.0.0/16"), Tag: 5, Community: community})
	const ours, theirs = " {Communities: 65000:7}", "10.2.0.0/16 {Med: 99} {Communities: 1:1}"
	e.awaitExported("10.2.0.0/16 {Med: 10}"+ours, theirs, "10.2.1.0/24 {Med: 7}"+ours, "10.2.2.0/24 {Med: 17}"+ours)
	must(t, e.inside.Announce(ospf.External{Prefix: prefix("10.2.1.0/24"), Metric: 8}), e.inside.Withdraw(prefix("10.2.2.0/24")))
	e.awaitExported("10.2.0.0/16 {Med: 10}"+ours, theirs, "10.2.1.0/24 {Med: 8}"+ours)
	e.awaitImported()

	must(t, e.bgp.StopBgp(t.Context(), &api.StopBgpRequest{}))
	e.startBGP()
	e.awaitExported("10.2.0.0/16 {Med: 10}"+ours, "10.2.1.0/24 {Med: 8}"+ours)
	_, err = e.bgp.AddPath(t.Context(), &api.AddPathRequest{Path: operators})
	must(t, err)
	stop()
	e.awaitExported(theirs)
}

func TestRunEndsWithItsRouter(t *testing.T) {
	t.Parallel()
	e := newEmbedded(t)
	go e.border.Close()
	if err := gobgp.Run(t.Context(), e.border, e.bgp, gobgp.Config{}); !errors.Is(err, router.ErrClosed) {
		t.Errorf("got %v", err)
	}
}

func TestParseCommunity(t *testing.T) {
	for text, valid := range map[string]bool{
		"65000:89": true, "0:0": true, "4200000000:89:1": true,
		"": false, "65000": false, "65536:1": false, "1:2:3:4": false, "1:-2": false, "1:2:4294967296": false, "a:b": false,
	} {
		if c, err := gobgp.ParseCommunity(text); (err == nil) != valid || valid && c.String() != text {
			t.Errorf("%q: got %v, %v", text, c, err)
		}
	}
}

// GoBGP keeps this setting in a global variable, so the test runs alone.
func TestTheBestOfEqualPathsIsImported(t *testing.T) {
	e := newEmbedded(t)
	must(t, e.bgp.StopBgp(t.Context(), &api.StopBgpRequest{}))
	must(t, e.bgp.StartBgp(t.Context(), &api.StartBgpRequest{
		Global: &api.Global{Asn: 65001, RouterId: "0.0.0.1", ListenPort: -1, UseMultiplePaths: true},
	}))
	mark := bgp.NewPathAttributeLargeCommunities([]*bgp.LargeCommunity{{ASN: 65001, LocalData1: 89}})
	e.learn("20.1.0.0/16", 65100)
	e.learn("20.1.0.0/16", 65101, mark)
	e.learn("20.2.0.0/16", 65100, mark)
	e.learn("20.2.0.0/16", 65101)
	var want []string
	must(t, e.bgp.ListPath(t.Context(), &api.ListPathRequest{Family: &api.Family{Afi: api.Family_AFI_IP, Safi: api.Family_SAFI_UNICAST}}, func(d *api.Destination) {
		if len(d.Paths[0].Pattrs) < len(d.Paths[1].Pattrs) { // the best one has no mark
			want = append(want, d.Prefix+" cost 10 20 tag 179")
		}
	}))
	e.learn("20.3.0.0/16", 65100)
	slices.Sort(want)
	defer e.run(gobgp.Config{Import: filter(t, "20.0.0.0/8")})()
	e.awaitImported(append(want, "20.3.0.0/16 cost 10 20 tag 179")...)
}
