package interop

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/internal/testbed/peer/frr"
)

var peersOnly = flag.Bool("peers-only", false, "run only the matrix's networks without gospf, to try out a new case")

// steadiness is how long a network must stay right, so that a passing phase does not count.
const steadiness = 2 * time.Second

// feature is a row of the interop matrix. Its network runs once with a peer alone, as the oracle, and once for
// each role with gospf swapped in. All must meet want, and have the same prefixes and next hops on every router.
type feature struct {
	with   []column
	ifAble []column // more, each skipped where the peer's release lacks what build asks
	roles  []string // each names the routers that are gospf in one run
	build  func(*bed)
	want   check
	except string // routes that may differ, as sameRoutes takes them; each use says why
	steps  []step
}

// step changes the running networks.
type step struct {
	name string
	do   func(*bed)
	want check
}

// column is a peer, and the protocols that run side by side in a network of it.
type column struct {
	kind      testbed.Kind
	protocols []peer.Protocol
}

var (
	frrV2, frrV3, frrBoth    = column{testbed.FRR, v2}, column{testbed.FRR, v3}, column{testbed.FRR, both}
	birdV2, birdV3, birdBoth = column{testbed.BIRD, v2}, column{testbed.BIRD, v3}, column{testbed.BIRD, both}
	birdV3IPv4               = column{testbed.BIRD, v3IPv4}

	everyColumn = []column{frrBoth, birdBoth, birdV3IPv4}
)

func (c column) String() string {
	return fmt.Sprint(c.kind, "_", strings.Trim(fmt.Sprint(c.protocols), "[]"))
}

func (c column) equal(other column) bool { return c.String() == other.String() }

// sinceFRR returns the columns if the FRR at hand is at least of a major release.
func sinceFRR(major int, columns ...column) []column {
	if !frr.AtLeast(major, 0) {
		return nil
	}
	return columns
}

// beforeFRR returns the exemptions if the FRR at hand is older than a major release.
func beforeFRR(major int, except string) string {
	if frr.AtLeast(major, 0) {
		return ""
	}
	return except
}

// inParallel runs a test for each column.
func inParallel(t *testing.T, columns []column, test func(*testing.T, column)) {
	t.Parallel()
	for _, c := range columns {
		t.Run(c.String(), func(t *testing.T) {
			t.Parallel()
			test(t, c)
		})
	}
}

func (f feature) run(t *testing.T) {
	if *peersOnly {
		f.roles = nil
	}
	inParallel(t, slices.Concat(f.with, f.ifAble), func(t *testing.T, c column) {
		beds := []*bed{newBed(t, c.kind, c.protocols, "")}
		for _, role := range f.roles {
			beds = append(beds, newBed(t, c.kind, c.protocols, role))
		}
		first := step{"the start", func(b *bed) {
			f.build(b)
			if lack := b.lacks(); lack != nil && slices.ContainsFunc(f.ifAble, c.equal) {
				t.Skip(lack)
			}
			b.start()
		}, f.want}
		for _, s := range append([]step{first}, f.steps...) {
			for _, b := range beds {
				s.do(b)
			}
			f.settle(t, beds, s)
		}
	})
}

func (f feature) settle(t *testing.T, beds []*bed, s step) {
	var rightSince time.Time
	netnstest.Eventually(t, func() error {
		if err := f.judge(beds, s.want); err != nil {
			rightSince = time.Time{}
			return fmt.Errorf("after %s: %w", s.name, err)
		}
		if rightSince.IsZero() {
			rightSince = time.Now()
		}
		if time.Since(rightSince) < steadiness {
			return fmt.Errorf("after %s: the routes do not stay right", s.name)
		}
		return nil
	})
}

func (f feature) judge(beds []*bed, want check) error {
	for i, b := range beds {
		checks := want
		if i > 0 {
			checks = all(want, sameRoutes(beds[0], f.except))
		}
		if err := checks(b); err != nil {
			return fmt.Errorf("%v: %w", b, err)
		}
	}
	return nil
}

// cut sets every interface on a link down. If they only lost their carrier, BIRD would announce their addresses.
func cut(link string) func(*bed) {
	return func(b *bed) {
		for _, r := range b.Link(link).Routers {
			b.must(r.SetUp(link, false))
		}
	}
}

// passing starts or stops a link's passing of packets. It keeps its carrier.
func passing(link string, on bool) func(*bed) {
	return func(b *bed) {
		l := b.Link(link)
		b.must(l.SetPassing(l.Routers[0].Namespace, link, on))
	}
}
