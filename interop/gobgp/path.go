package gobgp

import (
	"net"
	"net/netip"
	"time"

	api "github.com/osrg/gobgp/v3/api"
	"github.com/osrg/gobgp/v3/pkg/apiutil"
	"github.com/osrg/gobgp/v3/pkg/packet/bgp"
)

// pathID tells our paths from any that the operator adds for the same prefixes. Peers do not see it.
const pathID = 89

var (
	ipv4 = &api.Family{Afi: api.Family_AFI_IP, Safi: api.Family_SAFI_UNICAST}
	ipv6 = &api.Family{Afi: api.Family_AFI_IP6, Safi: api.Family_SAFI_UNICAST}
)

func familyOf(p netip.Prefix) *api.Family {
	if p.Addr().Is4() {
		return ipv4
	}
	return ipv6
}

// newPath makes an exported route. GoBGP puts its own address in place of the unspecified next hop.
func newPath(p netip.Prefix, med uint32, mark Community) (*api.Path, error) {
	attrs := []bgp.PathAttributeInterface{
		bgp.NewPathAttributeOrigin(bgp.BGP_ORIGIN_ATTR_TYPE_INCOMPLETE),
		bgp.NewPathAttributeMultiExitDisc(med),
		mark.attribute(),
	}
	var nlri bgp.AddrPrefixInterface
	if p.Addr().Is4() {
		nlri = bgp.NewIPAddrPrefix(uint8(p.Bits()), p.Addr().String())
		attrs = append(attrs, bgp.NewPathAttributeNextHop("0.0.0.0"))
	} else {
		nlri = bgp.NewIPv6AddrPrefix(uint8(p.Bits()), p.Addr().String())
		attrs = append(attrs, bgp.NewPathAttributeMpReachNLRI("::", []bgp.AddrPrefixInterface{nlri}))
	}
	nlri.SetPathIdentifier(pathID)
	return apiutil.NewPath(nlri, false, attrs, time.Now())
}

// prefixOf reports false for a path that is not IPv4 or IPv6 unicast.
func prefixOf(path *api.Path) (netip.Prefix, bool) {
	var nlri api.IPAddressPrefix
	if path.GetFamily().GetSafi() != api.Family_SAFI_UNICAST || path.GetNlri().UnmarshalTo(&nlri) != nil {
		return netip.Prefix{}, false
	}
	a, err := netip.ParseAddr(nlri.Prefix)
	p := netip.PrefixFrom(a, int(nlri.PrefixLen)).Masked()
	return p, err == nil && p.IsValid() && a.Is4() == (path.Family.Afi == api.Family_AFI_IP)
}

// isLocal reports whether a path came through the API, and not from a peer.
func isLocal(path *api.Path) bool { return net.ParseIP(path.SourceId) == nil }

func isOurs(path *api.Path) bool { return isLocal(path) && path.Identifier == pathID }

// inspect returns a path's next hop, if it has one, and whether it carries the mark.
func inspect(path *api.Path, mark Community) (nextHop netip.Addr, marked bool, err error) {
	attrs, err := apiutil.GetNativePathAttributes(path)
	for _, attr := range attrs {
		switch a := attr.(type) {
		case *bgp.PathAttributeNextHop:
			nextHop, _ = netip.AddrFromSlice(a.Value)
		case *bgp.PathAttributeMpReachNLRI:
			nextHop, _ = netip.AddrFromSlice(a.Nexthop)
		case *bgp.PathAttributeCommunities:
			for _, c := range a.Value {
				marked = marked || mark == Community{[3]uint32{c >> 16, c & 0xffff}, 2}
			}
		case *bgp.PathAttributeLargeCommunities:
			for _, c := range a.Values {
				marked = marked || mark == Community{[3]uint32{c.ASN, c.LocalData1, c.LocalData2}, 3}
			}
		}
	}
	if nextHop = nextHop.Unmap(); nextHop.IsUnspecified() {
		nextHop = netip.Addr{}
	}
	return nextHop, marked, err
}
