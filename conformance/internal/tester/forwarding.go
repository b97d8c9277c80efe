package tester

import (
	"fmt"
	"net/netip"
	"slices"
)

// forwarded returns the next hops for exactly this prefix, of a router whose table cannot be read. Packets follow the
// longest match, so the case is skipped where they cannot tell this route from another that the script has named.
func (t *T) forwarded(prefix netip.Prefix) []Hop {
	if slices.ContainsFunc(t.links, func(l *Link) bool { return l.Subnet() == prefix }) {
		t.must(Skip("the target lists no routes, and packets cannot tell OSPF's route to a link from the connected one"))
	}
	hops := t.probe(prefix)
	for _, wider := range t.named {
		if len(hops) > 0 && inside(prefix, wider) && slices.Equal(hops, t.probe(wider)) {
			t.must(Skip(fmt.Sprintf("the target lists no routes, and packets cannot tell the route to %v from that to %v", prefix, wider)))
		}
	}
	return hops
}

func inside(narrow, wide netip.Prefix) bool {
	return wide.Bits() < narrow.Bits() && wide.Contains(narrow.Addr())
}

// probe sends packets to an address of the prefix that lies in no longer prefix of the script's.
func (t *T) probe(prefix netip.Prefix) []Hop {
	for _, dst := range t.candidates(prefix) {
		taken := func(other netip.Prefix) bool { return inside(other, prefix) && other.Contains(dst) }
		if !slices.ContainsFunc(t.named, taken) {
			hops, err := t.bench.(Prober).Probe(dst)
			t.must(err)
			return hops
		}
	}
	t.must(Skip(fmt.Sprintf("the target lists no routes, and longer prefixes take the packets for %v", prefix)))
	return nil
}

// candidates returns an address near each end of the prefix.
func (t *T) candidates(prefix netip.Prefix) []netip.Addr {
	const fewestHostBits = 2 // for a prefix whose first and last addresses are not hosts
	switch {
	case prefix.Bits() == 0:
		prefix = t.inFamily(netip.MustParsePrefix("198.51.100.0/24"))
	case prefix.Addr().BitLen()-prefix.Bits() < fewestHostBits:
		return []netip.Addr{prefix.Addr()}
	}
	last := prefix.Addr().AsSlice()
	for bit := prefix.Bits(); bit < prefix.Addr().BitLen(); bit++ {
		last[bit/8] |= 0x80 >> (bit % 8)
	}
	end, _ := netip.AddrFromSlice(last)
	return []netip.Addr{end.Prev(), prefix.Addr().Next()}
}
