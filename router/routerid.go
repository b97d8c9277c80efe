package router

import (
	"cmp"
	"hash/crc32"
	"math/rand/v2"
	"slices"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

// automaticID returns the router ID for instances that have none. Once chosen, it changes only if another router has it too.
func (r *Router) automaticID(p plan) packet.RouterID {
	if r.automatic != 0 {
		return r.automatic
	}
	// A link that OSPF does not speak on, such as a USB port or a bridge, may have the same hardware address on every host.
	telling := hardwareOf(spokenLinks(r.links, p.instances))
	if len(telling) == 0 {
		telling = hardwareOf(r.links)
	}
	candidates := candidateIDs(r.links, p.instances)
	r.automatic = r.state.recall(telling, slices.Concat(candidates, addressIDs(r.links)))
	if r.automatic == 0 {
		r.automatic = cmp.Or(cmp.Or(candidates...), derivedID(r.links))
	}
	r.state.markAutomatic(r.automatic, hardwareOf(r.links))
	return r.automatic
}

func hardwareOf(links []Link) (hardware []string) {
	for _, l := range links {
		// The short addresses of tunnels are not unique.
		if len(l.HardwareAddr) >= 6 && slices.Max(l.HardwareAddr) != 0 {
			hardware = append(hardware, l.HardwareAddr.String())
		}
	}
	return hardware
}

// spokenOn returns the interfaces by which OSPF sends on a link while it is up.
func spokenOn(l Link, instances []settings) (spoken []ospf.Interface) {
	l.Up = true
	for _, s := range instances {
		spoken = append(spoken, s.selectLinks([]Link{l})...)
	}
	return slices.DeleteFunc(spoken, func(i ospf.Interface) bool { return i.Passive })
}

func spokenLinks(links []Link, instances []settings) []Link {
	return slices.DeleteFunc(slices.Clone(links), func(l Link) bool { return len(spokenOn(l, instances)) == 0 })
}

// candidateIDs returns the IPv4 addresses that stand for this host alone, the best first. OSPF works only if those that
// it sends from are unique, and a loopback's only address is by custom the router's own. Any other may be shared:
// a service's on the loopback, a virtual router's on a link, or the default one of a bridge.
func candidateIDs(links []Link, instances []settings) []packet.RouterID {
	var sources, onLoopback, alone []packet.RouterID
	announceOnly := slices.ContainsFunc(instances, func(s settings) bool { return s.cfg.AnnounceOnly })
	for _, l := range links {
		for _, i := range spokenOn(l, instances) {
			if ids := idsOf(i.Addrs); len(ids) > 0 {
				sources = append(sources, ids[0])
			}
		}
		if l.Loopback && !announceOnly && slices.ContainsFunc(instances, func(s settings) bool { return s.sees(l) }) {
			ids := idsOf(l.Addrs)
			if onLoopback = append(onLoopback, ids...); len(ids) == 1 {
				alone = append(alone, ids[0])
			}
		}
	}
	onBoth := slices.DeleteFunc(onLoopback, func(id packet.RouterID) bool { return !slices.Contains(sources, id) })
	return slices.Concat(highestFirst(onBoth), highestFirst(alone), highestFirst(sources))
}

// addressIDs returns all the host's IPv4 addresses.
func addressIDs(links []Link) (ids []packet.RouterID) {
	for _, l := range links {
		ids = append(ids, idsOf(l.Addrs)...)
	}
	return highestFirst(ids)
}

func idsOf(addrs []ospf.Address) (ids []packet.RouterID) {
	for _, a := range addrs {
		if ip := a.Prefix.Addr(); ip.Is4() && ip.IsGlobalUnicast() {
			ids = append(ids, packet.RouterID(packet.IDFrom(ip)))
		}
	}
	return ids
}

func highestFirst(ids []packet.RouterID) []packet.RouterID {
	slices.Sort(ids)
	slices.Reverse(ids)
	return ids
}

// derivedID serves a host without a candidate. It differs between two hosts if any of their addresses does.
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

// recall returns the ID that this host chose before: one saved with its hardware, or else
// a saved one that is among its addresses. One that is both comes first.
func (d *stateDir) recall(hardware []string, addresses []packet.RouterID) packet.RouterID {
	var chosen, here []packet.RouterID
	for _, id := range d.saved() {
		if f, err := d.read(id); err == nil && f.Automatic {
			if chosen = append(chosen, id); slices.ContainsFunc(f.Hardware, func(h string) bool { return slices.Contains(hardware, h) }) {
				here = append(here, id)
			}
		}
	}
	firstAddressIn := func(ids []packet.RouterID) packet.RouterID {
		if at := slices.IndexFunc(addresses, func(id packet.RouterID) bool { return slices.Contains(ids, id) }); at >= 0 {
			return addresses[at]
		}
		return 0
	}
	return cmp.Or(firstAddressIn(here), cmp.Or(here...), firstAddressIn(chosen))
}

func (d *stateDir) markAutomatic(id packet.RouterID, hardware []string) {
	if f := d.file(id); !f.Automatic || !slices.Equal(f.Hardware, hardware) {
		f.Automatic, f.Hardware = true, hardware
		d.save(id)
	}
}

func (d *stateDir) unmarkAutomatic(id packet.RouterID) {
	f := d.file(id)
	f.Automatic, f.Hardware = false, nil
	d.save(id)
}

// succeed has a new ID's sequence numbers go on from an old one's, since neighbors may know the router by its address.
func (d *stateDir) succeed(old, id packet.RouterID) {
	from, to := d.file(old), d.file(id)
	to.Sequence, to.BootCount = max(to.Sequence, from.Sequence), max(to.BootCount, from.BootCount)
}
