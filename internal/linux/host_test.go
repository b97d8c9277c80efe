//go:build linux

package linux

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/gospf/gospf/ospf"
)

// shows waits until the output of an ip(8) command has all of some texts, and none of those that begin with "!".
func (f *fibTest) shows(command string, texts ...string) {
	f.t.Helper()
	eventually(f.t, func() error {
		out := ip(f.t, f.host, command)
		for _, text := range texts {
			if text, absent := strings.CutPrefix(text, "!"); strings.Contains(out, text) == absent {
				return fmt.Errorf("want %q in:\n%s", texts, out)
			}
		}
		return nil
	})
}

// awaitShared waits until the FIB has heard of another program's route, or has made way for it.
func (f *fibTest) awaitShared(to string) {
	eventually(f.t, func() error {
		f.mu.Lock()
		defer f.mu.Unlock()
		if e := f.table.get(keyOf(prefix(to))); !e.has(shared) && e.has(present) {
			return fmt.Errorf("%s is not known to be shared", to)
		}
		return nil
	})
}

func TestARouteWithOurPrefixAndMetricIsNeverTouched(t *testing.T) {
	for _, c := range []struct{ to, verb, first, second, theirs string }{
		{"20.0.0.0/8", "prepend", "10.0.0.2", "10.0.0.3", "10.0.1.9"},
		{"20.0.0.0/8", "append", "10.0.0.2", "10.0.0.3", "10.0.1.9"},
		{"fd20::/64", "append", "fe80::2", "fe80::3", "fe80::9"},
	} {
		t.Run(c.verb+" "+c.to, func(t *testing.T) {
			t.Parallel()
			f := newFIBTest(t)
			const all = "route show table all"
			theirs := fmt.Sprintf("%s via %s dev e1 metric 2000 proto static", c.to, c.theirs)
			f.apply(f.route(c.to, "e0 "+c.first))
			f.shows(all, "via "+c.first)
			ip(t, f.host, "route "+c.verb+" "+theirs)
			f.awaitShared(c.to)
			f.apply(f.route(c.to, "e0 "+c.second))
			if err := <-f.errors; !strings.Contains(err.Error(), "another program") {
				t.Error(err)
			}
			f.shows(all, "via "+c.theirs, "!via "+c.first)

			ip(t, f.host, "route del "+theirs)
			f.shows(all, "via "+c.second)
			ip(t, f.host, "route "+c.verb+" "+theirs)
			must(t, f.Close())
			f.shows(all, "via "+c.theirs, "!via "+c.second)
		})
	}
}

func TestAGatewayNeedsNoRouteToItsSubnet(t *testing.T) {
	f := newFIBTest(t)
	ip(t, f.host, "address add 10.7.0.1/24 dev e0 noprefixroute", "address add fd07::1/64 dev e0 noprefixroute nodad")
	f.apply(f.route("20.0.0.0/8", "e0 10.7.0.2"), f.route("21.0.0.0/8", "e0 10.7.0.2"), f.route("fd20::/64", "e0 fd07::2"))
	f.want("20.0.0.0/8 via 10.7.0.2 dev e0 onlink", "21.0.0.0/8 via 10.7.0.2 dev e0 onlink", "fd20::/64 via fd07::2 dev e0 onlink")
}

func TestAHopThatDiesWithItsLinksLastAddressIsRevived(t *testing.T) {
	f := newFIBTest(t)
	f.apply(f.route("20.0.0.0/8", "e0 fe80::2", "e1 fe80::2"), f.route("21.0.0.0/8", "e0 fe80::2", "e1 fe80::2"))
	const hops = " nexthop via inet6 fe80::2 dev e0 nexthop via inet6 fe80::2 dev e1"
	f.want("20.0.0.0/8"+hops, "21.0.0.0/8"+hops)
	ip(t, f.host, "address flush dev e1 to 10.0.0.0/8")
	f.want("20.0.0.0/8"+hops, "21.0.0.0/8"+hops)
}

func TestRoutesFollowThePreferredSource(t *testing.T) {
	f := newFIBTest(t)
	ip(t, f.host, "address add 10.9.0.1/32 dev lo", "address add fd09::1/128 dev lo nodad")
	f.apply(f.route("20.0.0.0/8", "e0 10.0.0.2"), f.route("fd20::/64", "e0 fe80::2"), ospf.Route{Prefix: prefix("21.0.0.0/8"), Type: ospf.Discard})
	plain := []string{"20.0.0.0/8 via 10.0.0.2 dev e0", "fd20::/64 via fe80::2 dev e0", "unreachable 21.0.0.0/8"}
	sourced := []string{plain[0] + " src 10.9.0.1", plain[1] + " src fd09::1", plain[2]}
	f.SetSources(addr("10.9.0.1"), addr("fd09::1"))
	f.want(sourced...)
	ip(t, f.host, "address flush dev lo scope global", "address add 10.9.0.1/32 dev lo", "address add fd09::1/128 dev lo nodad")
	f.want(sourced...)
	f.SetSources(netip.Addr{}, netip.Addr{})
	f.want(plain...)
}

func TestARouteWithTwoGatewaysNamesNeither(t *testing.T) {
	a, _ := pair(t)
	ip(t, a, "route add 20.0.0.0/8 nexthop via 10.0.0.2 nexthop via 10.0.0.3", "route add 21.0.0.0/8 via 10.0.0.2",
		"route add unreachable default metric 4278198272")
	watchRoutes(t, a).await(map[string]netip.Addr{"static 20.0.0.0/8": {}, "static 21.0.0.0/8": addr("10.0.0.2")})
}

func TestAddressesAreOrderedByStability(t *testing.T) {
	const lasting = unix.IFA_F_PERMANENT
	own := address{Address: ospf.Address{Prefix: prefix("fe80::aa/64")}, flags: lasting}
	checking := address{Address: own.Address, flags: lasting | unix.IFA_F_TENTATIVE}
	added := address{Address: ospf.Address{Prefix: prefix("fe80::1/64")}, flags: lasting | unix.IFA_F_NODAD}
	virtual := address{Address: added.Address, flags: added.flags | unix.IFA_F_DEPRECATED}
	leased, static := address{Address: ospf.Address{Prefix: prefix("10.0.0.1/32")}}, address{Address: ospf.Address{Prefix: prefix("10.0.0.2/32")}, flags: lasting}
	for i, c := range []struct {
		listed []address
		want   []ospf.Address
	}{
		{[]address{virtual, own}, []ospf.Address{own.Address}},
		{[]address{added, own}, []ospf.Address{own.Address, added.Address}},
		{[]address{added, checking}, nil},
		{[]address{virtual}, []ospf.Address{virtual.Address}},
		{[]address{leased, static}, []ospf.Address{static.Address, leased.Address}},
	} {
		if got := usable(c.listed); !slices.Equal(got, c.want) {
			t.Errorf("case %d: got %v, want %v", i, got, c.want)
		}
	}
}

func TestIPv6LostAndRestoredBetweenTwoReadingsIsSeen(t *testing.T) {
	for _, noticed := range []bool{true, false} {
		a, _ := pair(t)
		hasLinkLocal := func(links []Link) bool {
			return slices.ContainsFunc(find(links, "e0").Addrs, func(a ospf.Address) bool { return a.Prefix.Addr() == addr("fe80::1") })
		}
		w := inside(t, a, WatchLinks)
		closeInTime(t, w)
		_, err := w.Next()
		must(t, err)
		if !noticed {
			w.fresh = false
			w.created[linkAddress{index(t, a, "e0"), addr("fe80::1")}]-- // as if it were older than the clock's tick
		}
		ip(t, a, "link set e0 mtu 1200", "link set e0 mtu 1500", "address replace fe80::1/64 dev e0 nodad")
		if links, err := w.Next(); err != nil || hasLinkLocal(links) {
			t.Errorf("noticed %v: got %v, %v", noticed, links, err)
		}
		for links := []Link(nil); !hasLinkLocal(links); must(t, err) {
			links, err = w.Next()
		}
	}
}

func TestALinkKnowsItsVRF(t *testing.T) {
	link := func(index uint32, name string, more []byte) device {
		body := make([]byte, unix.SizeofIfInfomsg)
		native.PutUint32(body[4:], index)
		return parseLink(append(appendAttribute(body, unix.IFLA_IFNAME, []byte(name)), more...))
	}
	info := appendAttribute(appendAttribute(nil, unix.IFLA_INFO_KIND, []byte("vrf\x00")), unix.IFLA_INFO_DATA, appendUint32(nil, unix.IFLA_VRF_TABLE, 10))
	links := new(rtnetlink).describe([]device{
		link(2, "eth0", appendUint32(nil, unix.IFLA_MASTER, 4)), link(3, "port", appendUint32(nil, unix.IFLA_MASTER, 2)),
		link(4, "red", appendAttribute(nil, unix.IFLA_LINKINFO, info)),
	})
	var got []string
	for _, l := range links {
		got = append(got, fmt.Sprint(l.VRF, l.Table, l.Loopback))
	}
	if !slices.Equal(got, []string{"red10 false", "0 false", "red10 true"}) {
		t.Errorf("got %q", got)
	}
}

func TestALargeIPv6TableOnAnOldKernel(t *testing.T) {
	for _, c := range []struct {
		release       string
		routes, found int
	}{{"4.19.0-27-amd64", 4000, 1}, {"5.7.19", 2048, 1}, {"5.4.0", 100, 0}, {"5.8.0", 4000, 0}, {"5.10.0", 4000, 0}, {"6.1.0", 4000, 0}, {"", 4000, 0}} {
		got := routeLimit(c.release, c.routes, 4096)
		if len(got) != c.found || c.found > 0 && !strings.HasPrefix(got[0].Fix, "sysctl -w net.ipv6.route.max_size=") {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
