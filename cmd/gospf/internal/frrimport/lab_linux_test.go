package frrimport

import (
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/internal/testbed/peer/frr"
	"github.com/gospf/gospf/internal/testbed/peer/gospfd"
)

func TestMain(m *testing.M) { netnstest.Main(m) }

// The lab's FRR files are in testdata/lab. Routers and links are numbered in
// the order below, which gives their addresses (see package testbed).
//
//	outside -- core
//	            | lan (area 0)
//	      +-----+-----+
//	    abr1         abr2
//	      |\         /|
//	      | +- leaf -+ |    left, right and users: stub area 1
//	      +--- edge ---+    slow and fast: area 2, an NSSA on OSPFv2
//
// OSPFv3 leaves out the links right and slow: with two border routers in an
// area, the routes of FRR 8's ospf6d differ from run to run.
var (
	labRouters = []string{"core", "abr1", "abr2", "leaf", "edge"}
	labLinks   = []string{"lan core abr1 abr2", "left abr1 leaf", "right abr2 leaf", "users leaf", "slow abr1 edge", "fast abr2 edge", "outside core"}
	labStatics = map[string]string{
		"core": "172.20.1.0/24 172.20.9.0/24 172.21.0.0/16 fd20:1::/48 fd21::/48",
		"edge": "172.30.0.0/16 fd30::/48",
	}
)

// labWants are routes that show each feature at work: router, prefix and next hops.
// Without them, networks that all lacked their routes would agree.
var labWants = []string{
	"core 10.255.0.4/32 [10.0.1.2%lan 10.0.1.3%lan]",
	"core 10.0.4.0/23 ",
	"core 10.0.4.0/24 ",
	"core 172.30.0.0/16 [10.0.1.3%lan]",
	"core fd30::/48 [fe80::3%lan]",
	"core fd00:ff::4/128 [fe80::2%lan]",
	"core fd00:0:4::/48 [fe80::2%lan]",
	"core fd00:0:4::/64 ",
	"abr1 0.0.0.0/0 [10.0.1.1%lan]",
	"abr1 10.0.7.0/24 [10.0.1.1%lan]",
	"abr1 172.20.1.0/24 [10.0.1.1%lan]",
	"abr1 172.20.9.0/24 ",
	"abr1 172.21.0.0/16 ",
	"abr1 fd20:1::/48 [fe80::1%lan]",
	"abr1 fd21::/48 ",
	"leaf 0.0.0.0/0 [10.0.3.3%right]",
	"leaf 10.255.0.1/32 ",
	"leaf fd00:ff::1/128 [fe80::2%left]",
	"leaf ::/0 [fe80::2%left]",
	"leaf fd30::/48 ",
	"edge 0.0.0.0/0 [10.0.6.3%fast]",
	"edge fd20:1::/48 [fe80::3%fast]",
}

// TestImportedRoutersKeepEveryRoute runs the lab with FRR alone, with each
// router in turn replaced by gospf on its imported files, and with all replaced.
func TestImportedRoutersKeepEveryRoute(t *testing.T) {
	release, err := frr.Version()
	netnstest.Require(t, err)
	netnstest.New(t, "probe")
	swaps := slices.Concat([]string{""}, labRouters, []string{strings.Join(labRouters, " ")})
	labs := make([]*testbed.Network, len(swaps))
	var starting errgroup.Group
	for i, swapped := range swaps {
		labs[i] = buildLab(t)
		for _, r := range labs[i].Routers {
			files := samples(t, "testdata/lab/"+r.Name()+".*")
			for n := range files { // The release decides how OSPFv3 digests are made.
				files[n].Text = []byte(strings.Replace(string(files[n].Text), "frr version 8.4.4", "frr version "+release, 1))
			}
			starting.Go(func() error { return start(r, files, strings.Contains(swapped, r.Name())) })
		}
	}
	netnstest.Must(t, starting.Wait())

	const steadiness = 2 * time.Second // so that a passing phase does not count
	lastWrong := time.Now()
	netnstest.Eventually(t, func() error {
		oracle, err := routes(labs[0])
		errs := []error{err}
		for _, want := range labWants {
			at := strings.Join(strings.Fields(want)[:2], " ")
			if got := at + " " + oracle[at]; got != want {
				errs = append(errs, fmt.Errorf("with FRR alone: got %q, want %q", got, want))
			}
		}
		for i := 1; i < len(labs); i++ {
			errs = append(errs, compare(labs[i], swaps[i], oracle))
		}
		if err := errors.Join(errs...); err != nil {
			lastWrong = time.Now()
			return err
		}
		if time.Since(lastWrong) < steadiness {
			return errors.New("the routes do not stay the same")
		}
		t.Logf("%d routes agree in %d networks", len(oracle), len(labs))
		return nil
	})
}

func buildLab(t *testing.T) *testbed.Network {
	n := &testbed.Network{Protocols: []peer.Protocol{peer.V2, peer.V3}}
	t.Cleanup(n.Close)
	for _, name := range labRouters {
		r, err := n.AddRouter(name, testbed.FRR, 0)
		netnstest.Must(t, err)
		for prefix := range strings.FieldsSeq(labStatics[name]) {
			netnstest.Must(t, r.AddRoute(netip.MustParsePrefix(prefix), netns.NextHop{}))
		}
	}
	for _, link := range labLinks {
		names := strings.Fields(link)
		var routers []*testbed.Router
		for _, name := range names[1:] {
			routers = append(routers, n.Router(name))
		}
		_, err := n.AddLink(peer.Interface{Name: names[0]}, routers...)
		netnstest.Must(t, err)
	}
	return n
}

// start runs FRR on files named like core.ospfd, or gospf on their import.
func start(r *testbed.Router, files []File, imported bool) error {
	if !imported {
		configs := map[string]string{}
		for _, f := range files {
			configs[strings.TrimPrefix(f.Name, r.Name()+".")] = string(f.Text)
		}
		_, err := frr.StartDaemons(r.Namespace, configs)
		return err
	}
	toml, notes, err := Import(files...)
	if err != nil || slices.ContainsFunc(notes, func(n Note) bool { return n.Skipped }) {
		return errors.Join(err, fmt.Errorf("notes: %q", notes))
	}
	_, err = gospfd.StartTOML(r.Namespace, string(toml))
	return err
}

// routes returns the next hops of each router's learned routes, by "router prefix".
func routes(n *testbed.Network) (map[string]string, error) {
	all := map[string]string{}
	for _, r := range n.Routers {
		list, err := r.Routes()
		if err != nil {
			return nil, err
		}
		for i, route := range list {
			if preferred := i == 0 || list[i-1].Prefix != route.Prefix; preferred && route.HasGateway() && !isLinkEnd(route.Prefix) {
				all[fmt.Sprint(r.Name(), " ", route.Prefix)] = fmt.Sprint(route.NextHops)
			}
		}
	}
	return all, nil
}

// isLinkEnd reports whether a prefix is a router's IPv6 address on a link, which FRR 10 announces beside the subnet.
func isLinkEnd(p netip.Prefix) bool {
	return frr.AtLeast(10, 0) && p.IsSingleIP() && netip.MustParsePrefix("fd00::/32").Contains(p.Addr())
}

func compare(n *testbed.Network, swapped string, oracle map[string]string) error {
	got, err := routes(n)
	errs := []error{err}
	keys := slices.Sorted(slices.Values(slices.AppendSeq(slices.Collect(maps.Keys(got)), maps.Keys(oracle))))
	for _, at := range slices.Compact(keys) {
		if got[at] != oracle[at] {
			errs = append(errs, fmt.Errorf("with gospf as %s: %s goes through %q, and with FRR alone through %q", swapped, at, got[at], oracle[at]))
		}
	}
	return errors.Join(errs...)
}
