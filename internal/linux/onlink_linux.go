package linux

import (
	"cmp"
	"errors"
	"net/netip"
	"slices"

	"golang.org/x/sys/unix"

	"github.com/gospf/gospf/ospf"
)

// retryOnLink writes again the routes whose gateways the kernel cannot reach, though they lie in a subnet of a working
// link. The table then lacks that subnet's route, as after "noprefixroute", and the kernel must be told that they are on the link.
func (f *FIB) retryOnLink(changes []change) {
	if !slices.ContainsFunc(changes, change.lacksSubnet) {
		return
	}
	links, _, err := f.writer.links()
	for i := 0; err == nil && i < len(changes); i++ {
		c := changes[i : i+1]
		if !c[0].lacksSubnet() || slices.ContainsFunc(c[0].target.hops, func(h ospf.NextHop) bool { return !attached(h, links) }) {
			continue
		}
		c[0].err = nil
		if f.writer.apply(c); c[0].lacksSubnet() { // So it is not just that the link was down a moment ago.
			f.forceOnLink(c[0].target)
			c[0].err = nil
			f.writer.apply(c)
		}
	}
}

func (c change) lacksSubnet() bool {
	return c.target != nil && (errors.Is(c.err, unix.ENETUNREACH) || errors.Is(c.err, unix.EHOSTUNREACH))
}

// attached reports whether a hop's link works, and has a subnet with the gateway in it if one is needed.
func attached(h ospf.NextHop, links []Link) bool {
	i := slices.IndexFunc(links, func(l Link) bool { return l.Index == h.Interface && l.Up })
	return i >= 0 && (h.OnLink || !h.Gateway.IsGlobalUnicast() || slices.ContainsFunc(links[i].Addrs, func(a ospf.Address) bool {
		return netip.PrefixFrom(cmp.Or(a.Peer, a.Prefix.Addr()), a.Prefix.Bits()).Contains(h.Gateway)
	}))
}

func (f *FIB) forceOnLink(t *target) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for i := range t.hops {
		h := &t.hops[i]
		h.OnLink = h.OnLink || h.Gateway.IsGlobalUnicast()
	}
	t.encode()
}
