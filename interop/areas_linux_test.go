package interop

import (
	"testing"

	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/ospf"
)

// twoBorders joins router "in" of area 1 to the backbone's "core" through border routers b1 and b2.
func twoBorders(b *bed, costToB2 int) {
	b.add(1, "in")
	b.add(0, "b1 b2 core")
	b.wire("in-b1", 1, 10)
	b.wire("in-b2", 1, costToB2)
	b.wire("b1-core", 0, 10)
	b.wire("b2-core", 0, 10)
}

// FRR 8's OSPFv3 uses only one of two equally good border routers, and FRR 10's does not always announce both.
func TestBorderRoutersShareTheLoadUntilOneFallsSilent(t *testing.T) {
	feature{
		with: []column{frrV2, birdBoth, birdV3IPv4}, roles: []string{"in core", "b1 b2"},
		build: func(b *bed) {
			twoBorders(b, 10)
			b.export("core", "x1", peer.Redistribution{})
			b.export("in", "x2", peer.Redistribution{Type1: true})
		},
		want: all(routes("in>core: b1 b2", "in>x1: b1 b2", "core>in: b1 b2", "core>x2: b1 b2", "b1>b2: core"), synchronized),
		steps: []step{{
			"a link stops passing packets but keeps its carrier",
			passing("in-b1", false),
			routes("in>core: b2", "in>x1: b2", "core>in: b2", "core>x2: b2", "b1>in: core"),
		}},
	}.run(t)
}

func TestOneOfTwoEqualPathsToABorderRouterFallsSilent(t *testing.T) {
	feature{
		with: []column{frrBoth, birdBoth}, roles: []string{"in"},
		build: func(b *bed) {
			b.add(1, "in")
			b.add(0, "abr core")
			b.wire("in-abr", 1, 10)
			b.wire("in-abr-2", 1, 10)
			b.wire("abr-core", 0, 10)
			b.export("core", "x1", peer.Redistribution{})
		},
		want: routes("in>core: abr abr", "in>x1: abr abr"),
		steps: []step{{
			"one path stops passing packets",
			passing("in-abr", false),
			routes("in>core: abr", "in>x1: abr", "core>in: abr"),
		}},
	}.run(t)
}

// RFC 3509 §2. BIRD takes any router in two areas for a border router, and so does FRR 8's OSPFv3.
func TestRouterInTwoAreasWithoutBackboneIsNoBorderRouter(t *testing.T) {
	feature{
		with: append(sinceFRR(10, frrV3), frrV2), roles: []string{"two"},
		build: func(b *bed) {
			b.add(0, "abr")
			b.add(1, "two")
			b.add(2, "far")
			b.join(peer.Interface{Name: "backbone", Passive: true}, "abr")
			b.wire("abr-two", 1, 10)
			b.wire("two-far", 2, 10)
		},
		want: routes("two>abr: abr", "two>far: far", "abr>two: two", "far>abr:", "far>two:", "abr>far:"),
	}.run(t)
}

func TestRangesCondenseAndHide(t *testing.T) {
	const shown, hidden = "10.0.2.0/23|fd00:0:2::/47", "10.0.4.0/23|fd00:0:4::/47"
	feature{
		with: everyColumn, roles: []string{"abr", "in core"},
		build: func(b *bed) {
			b.add(1, "in")
			b.add(0, "abr core")
			b.wire("in-abr", 1, 10)
			for _, name := range []string{"shown1", "shown2", "hidden"} { // links 2, 3 and 4
				b.join(peer.Interface{Name: name, Area: 1, Passive: true}, "in")
			}
			b.wire("abr-core", 0, 10)
			b.configure("abr", func(in *peer.Instance) {
				in.Areas = []ospf.Area{{ID: 1, Ranges: []ospf.Range{
					{Prefix: b.prefix(shown, in.Protocol)}, {Prefix: b.prefix(hidden, in.Protocol), Hide: true},
				}}}
			})
		},
		want: all(routes("abr>hidden: in", "core>in: abr", "core>shown1:", "core>hidden:",
			"core>"+shown+": abr", "core>"+hidden+":"), synchronized),
		steps: []step{{
			"the range's last network goes down",
			func(b *bed) { cut("shown1")(b); cut("shown2")(b) },
			routes("core>in: abr", "core>"+shown+":"),
		}},
	}.run(t)
}

func TestStubAndTotallyStubbyAreas(t *testing.T) {
	feature{
		with: everyColumn, roles: []string{"abr", "stub total"},
		build: func(b *bed) {
			b.add(0, "core abr")
			b.add(1, "stub")
			b.add(2, "total")
			b.wire("core-abr", 0, 10)
			b.wire("abr-stub", 1, 10)
			b.wire("abr-total", 2, 10)
			b.area("abr stub", ospf.Area{ID: 1, Type: ospf.StubArea})
			b.area("abr total", ospf.Area{ID: 2, Type: ospf.StubArea, NoSummary: true})
			b.export("core", "x1", peer.Redistribution{})
		},
		want: all(routes("abr>x1: core", "stub>default: abr", "stub>core: abr", "stub>x1:",
			"total>default: abr", "total>core:", "total>x1:", "core>total: abr"), holds("stub", externalLSAs, ""), synchronized, connected),
	}.run(t)
}

func TestStubAreaLeavesByTheCheaperDefault(t *testing.T) {
	feature{
		with: []column{frrV2, birdBoth}, roles: []string{"b1", "in"},
		build: func(b *bed) {
			twoBorders(b, 10)
			b.area("in b2", ospf.Area{ID: 1, Type: ospf.StubArea})
			b.area("b1", ospf.Area{ID: 1, Type: ospf.StubArea, DefaultCost: 5})
		},
		want:  routes("in>default: b2", "in>core: b1 b2"),
		steps: []step{{"a cut", cut("in-b2"), routes("in>default: b1")}},
	}.run(t)
}

// Whether an NSSA with summaries gets a default route is a matter of configuration, on which FRR and BIRD differ.
func TestNSSATranslatorIsElected(t *testing.T) {
	election := func(with []column, except string, steps ...step) feature {
		return feature{
			with: with, roles: []string{"in core", "b1", "b2"}, except: "*>default " + except, steps: steps,
			build: func(b *bed) {
				twoBorders(b, 15)
				b.area("in b1 b2", ospf.Area{ID: 1, Type: ospf.NSSA})
				b.export("in", "x1", peer.Redistribution{})
			},
			want: all(routes("core>x1: b1", "b1>x1: in", "in>core: b1"), translates("b2")),
		}
	}
	t.Parallel()
	// Once b2 is no border router, gospf uses the NSSA's summaries (RFC 3509), and BIRD does not.
	t.Run("and replaced", election([]column{birdBoth, birdV3IPv4}, "b2>*",
		step{"the translator loses the backbone", cut("b2-core"), all(routes("core>x1: b1"), translates("b1"))}).run)
	// Among FRR routers, none takes over.
	t.Run("at the start", election([]column{frrV2}, "").run)
}

// translates checks that the backbone has an external LSA from a border router. One that was outvoted may keep
// its own for a while (RFC 3101 §3.3).
func translates(name string) check {
	return func(b *bed) error {
		if holds("core", externalLSAs, "b1 b2")(b) == nil {
			return nil
		}
		return holds("core", externalLSAs, name)(b)
	}
}

// FRR 8's OSPFv3 translates x1, but installs no route to it, as its forwarding address is on an attached network.
// It also resolves a forwarding address only once, so x1 comes after the other routes.
func TestTotallyStubbyNSSA(t *testing.T) {
	feature{
		with: everyColumn, roles: []string{"abr", "in"}, except: beforeFRR(10, "abr>x1"),
		build: func(b *bed) {
			b.add(1, "in")
			b.add(0, "abr core")
			b.wire("in-abr", 1, 10)
			b.wire("abr-core", 0, 10)
			b.area("in abr", ospf.Area{ID: 1, Type: ospf.NSSA, NoSummary: true})
			b.export("in", "x1", peer.Redistribution{Type1: true})
			b.withdraw("in", "x1")
			b.export("core", "x2", peer.Redistribution{})
		},
		want: routes("core>in: abr", "abr>x2: core", "in>default: abr", "in>core:", "in>x2:"),
		steps: []step{
			{
				"an announcement", func(b *bed) { b.static("in", "x1") },
				all(routes("core>x1: abr"), holds("core", externalLSAs, "abr core"), holds("core", nssaLSAs, "")),
			},
			{"a withdrawal", func(b *bed) { b.withdraw("in", "x1") }, routes("core>x1:", "abr>x1:")},
		},
	}.run(t)
}

// As above, FRR 8's translator installs none of the routes itself. FRR 10's announces the range back into the NSSA.
func TestNSSARangeCondensesTranslatedRoutes(t *testing.T) {
	const both = "172.20.2.0/23|fd20:0:2::/47"
	feature{
		with: []column{frrV3, birdBoth}, ifAble: []column{frrV2}, roles: []string{"abr"},
		except: "*>default in>" + both + beforeFRR(10, " abr>x1 abr>x2 abr>x3"),
		build: func(b *bed) {
			b.add(1, "in")
			b.add(0, "abr core")
			b.wire("in-abr", 1, 10)
			b.wire("abr-core", 0, 10)
			b.area("in abr", ospf.Area{ID: 1, Type: ospf.NSSA})
			b.configure("abr", func(in *peer.Instance) { in.Areas[0].NSSARanges = []ospf.Range{{Prefix: b.prefix(both, in.Protocol)}} })
			b.export("in", "x1 x2 x3", peer.Redistribution{})
		},
		want: routes("core>x1: abr", "core>"+both+": abr", "core>x2:", "core>x3:"),
	}.run(t)
}

// If b2 was elected first, its translation stands until its stability interval of 40 s is over (RFC 3101 §3.3).
func TestNSSATranslatorByConfiguration(t *testing.T) {
	feature{
		with: []column{frrV2, birdBoth}, roles: []string{"b1", "b2"}, except: "*>default",
		build: func(b *bed) {
			twoBorders(b, 15)
			b.area("in b2", ospf.Area{ID: 1, Type: ospf.NSSA})
			b.area("b1", ospf.Area{ID: 1, Type: ospf.NSSA, AlwaysTranslate: true})
			b.export("in", "x1", peer.Redistribution{})
		},
		want: all(routes("core>x1: b1"), translates("b1")),
	}.run(t)
}

// Area 2 hangs on a virtual link from e2 to e1. Border router "short" offers a better way through the transit
// area than the virtual link's own (RFC 2328 §16.3). BIRD's OSPFv3 announces an end's address in every area.
func TestVirtualLinkAndTransitArea(t *testing.T) {
	feature{
		with: []column{frrV2, birdBoth}, roles: []string{"e1", "e2", "mid short"}, except: "*>e1 *>e2",
		build: func(b *bed) {
			b.add(0, "core short")
			b.add(1, "e1 mid e2")
			b.add(2, "far")
			b.wire("core-e1", 0, 10)
			b.wire("core-short", 0, 11)
			// BIRD's OSPFv2 finds the far end's address only on a broadcast network.
			b.join(peer.Interface{Name: "e1-mid", Area: 1, Cost: 12}, "e1 mid")
			b.join(peer.Interface{Name: "mid-e2", Area: 1, Cost: 14}, "mid e2")
			b.wire("short-e2", 1, 19)
			b.wire("e2-far", 2, 10)
			b.area("e1", ospf.Area{ID: 1, VirtualLinks: []ospf.VirtualLink{{Peer: b.Router("e2").RouterID(), Timers: brisk}}})
			b.area("e2", ospf.Area{ID: 1, VirtualLinks: []ospf.VirtualLink{{Peer: b.Router("e1").RouterID(), Timers: brisk}}})
			b.export("core", "x1", peer.Redistribution{})
		},
		want:  all(routes("far>core: e2", "far>x1: e2", "core>far: e1", "e1>far: mid", "e2>core: short"), connected),
		steps: []step{{"the short way is cut", cut("short-e2"), routes("e2>core: mid", "far>core: e2", "far>x1: e2")}},
	}.run(t)
}
