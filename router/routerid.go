package router

import (
	"cmp"
	"hash/crc32"
	"math/rand/v2"
	"slices"

	"github.com/gospf/gospf/ospf/packet"
)

// automaticID returns the router ID for instances that have none. It does not change once chosen.
func (r *Router) automaticID(p plan) packet.RouterID {
	if r.automatic != 0 {
		return r.automatic
	}
	var hardware []string
	for _, l := range r.links {
		// The short addresses of tunnels are not unique.
		if len(l.HardwareAddr) >= 6 && slices.Max(l.HardwareAddr) != 0 {
			hardware = append(hardware, l.HardwareAddr.String())
		}
	}
	candidates := candidateIDs(r.links, p.instances)
	r.automatic = r.state.recall(hardware, candidates)
	if r.automatic == 0 {
		r.automatic = cmp.Or(cmp.Or(candidates...), derivedID(r.links))
	}
	if f := r.state.file(r.automatic); !f.Automatic || !slices.Equal(f.Hardware, hardware) {
		f.Automatic, f.Hardware = true, hardware
		r.state.save(r.automatic)
	}
	return r.automatic
}

// candidateIDs returns the host's IPv4 addresses: those of the loopback, then those of OSPF's links, then the
// rest, each from the highest down. An announce-only host's loopback comes last, as it may hold anycast addresses.
func candidateIDs(links []Link, instances []settings) []packet.RouterID {
	var ranks [3][]packet.RouterID
	announceOnly := slices.ContainsFunc(instances, func(s settings) bool { return s.cfg.AnnounceOnly })
	for _, l := range links {
		rank := 2
		if l.Loopback && !announceOnly {
			rank = 0
		} else if !l.Loopback && slices.ContainsFunc(instances, func(s settings) bool { return s.selectLinks([]Link{l}) != nil }) {
			rank = 1
		}
		for _, a := range l.Addrs {
			if ip := a.Prefix.Addr(); ip.Is4() && ip.IsGlobalUnicast() {
				ranks[rank] = append(ranks[rank], packet.RouterID(packet.IDFrom(ip)))
			}
		}
	}
	for _, ids := range ranks {
		slices.Sort(ids)
		slices.Reverse(ids)
	}
	return slices.Concat(ranks[:]...)
}

// derivedID serves a host without IPv4 addresses.
func derivedID(links []Link) packet.RouterID {
	var unique []byte
	for _, l := range links {
		if !l.Loopback {
			unique = append(unique, l.HardwareAddr...)
		}
		for _, a := range l.Addrs {
			unique = append(unique, a.Prefix.Addr().AsSlice()...)
		}
	}
	return packet.RouterID(cmp.Or(crc32.ChecksumIEEE(unique), rand.Uint32()|1))
}

// recall returns the ID that this host chose before: the one saved with its hardware, or else
// a saved one that is among its addresses.
func (d *stateDir) recall(hardware []string, addresses []packet.RouterID) packet.RouterID {
	chosen := map[packet.RouterID]bool{}
	for _, id := range d.saved() {
		if f, err := d.read(id); err == nil && f.Automatic {
			if slices.ContainsFunc(f.Hardware, func(h string) bool { return slices.Contains(hardware, h) }) {
				return id
			}
			chosen[id] = true
		}
	}
	for _, id := range addresses {
		if chosen[id] {
			return id
		}
	}
	return 0
}
