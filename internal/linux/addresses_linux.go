package linux

import (
	"cmp"
	"net/netip"
	"slices"
	"sort"

	"golang.org/x/sys/unix"

	"github.com/gospf/gospf/ospf"
)

// address is a parsed address message.
type address struct {
	ospf.Address
	index        int
	flags, scope uint8
	created      uint32 // in hundredths of a second since the boot
}

// linkAddress identifies an address.
type linkAddress struct {
	index int
	addr  netip.Addr
}

func (a address) key() linkAddress { return linkAddress{a.index, a.Prefix.Addr()} }

func (a address) linkLocal() bool {
	return a.Prefix.Addr().Is6() && a.Prefix.Addr().IsLinkLocalUnicast()
}

func (a address) has(flags uint8) bool { return a.flags&flags != 0 }

func parseAddress(body []byte) (a address, ok bool) {
	if len(body) < unix.SizeofIfAddrmsg || body[0] != unix.AF_INET && body[0] != unix.AF_INET6 {
		return a, false
	}
	const createdOffset = 8 // in struct ifa_cacheinfo
	a = address{index: int(native.Uint32(body[4:])), flags: body[2], scope: body[3]}
	var local, remote netip.Addr
	for kind, value := range attributes(body[unix.SizeofIfAddrmsg:]) {
		switch {
		case kind == unix.IFA_LOCAL:
			local = addrOf(value)
		case kind == unix.IFA_ADDRESS:
			remote = addrOf(value)
		case kind == unix.IFA_CACHEINFO && len(value) > createdOffset:
			a.created = uint32Of(value[createdOffset:])
		}
	}
	local = cmp.Or(local, remote)
	if a.Prefix = netip.PrefixFrom(local, int(body[1])); remote != local {
		a.Peer = remote
	}
	return a, a.Prefix.IsValid()
}

// forRouting reports whether an address is usable now, or will be once it has passed duplicate address detection.
func (a address) forRouting() bool {
	ip := a.Prefix.Addr()
	privacy := ip.Is6() && a.has(unix.IFA_F_TEMPORARY)
	return a.scope != unix.RT_SCOPE_HOST && !ip.IsLoopback() && !ip.IsMulticast() && !a.has(unix.IFA_F_DADFAILED) && !privacy
}

// instability ranks addresses by how likely they are to go while their link stays.
func (a address) instability() int {
	switch {
	case a.Prefix.Addr().Is4() && a.has(unix.IFA_F_SECONDARY):
		return 4
	case a.has(unix.IFA_F_DEPRECATED): // as VRRP marks an address that moves between routers
		return 3
	case !a.has(unix.IFA_F_PERMANENT): // leased
		return 2
	case a.linkLocal() && a.has(unix.IFA_F_NODAD): // added by a program, since the kernel checks its own
		return 1
	}
	return 0
}

// dumpAddresses fills in the links' addresses, and returns when each link-local one was made.
func (c *rtnetlink) dumpAddresses(links []Link) (map[linkAddress]uint32, error) {
	found, created := map[int][]address{}, map[linkAddress]uint32{}
	err := c.request(unix.RTM_GETADDR, unix.NLM_F_DUMP, make([]byte, unix.SizeofIfAddrmsg), func(m message) {
		if a, ok := parseAddress(m.body); ok && a.forRouting() {
			if found[a.index] = append(found[a.index], a); a.linkLocal() {
				created[a.key()] = a.created
			}
		}
	})
	for i := range links {
		links[i].Addrs = usable(found[links[i].Index])
	}
	return created, err
}

// usable orders a link's addresses: IPv4 before IPv6, and in each the most stable first. OSPFv3 keeps the link-local
// address that it starts with, so none is offered while a more stable one is still being checked, and
// a deprecated one only if there is no other.
func usable(all []address) (addrs []ospf.Address) {
	sort.SliceStable(all, func(i, j int) bool {
		a, b := &all[i], &all[j]
		return cmp.Or(cmp.Compare(a.Prefix.Addr().BitLen(), b.Prefix.Addr().BitLen()), cmp.Compare(a.instability(), b.instability())) < 0
	})
	var best address
	if i := slices.IndexFunc(all, address.linkLocal); i >= 0 {
		best = all[i]
	}
	for _, a := range all {
		worse := a.linkLocal() && a.instability() > best.instability()
		withheld := worse && (best.has(unix.IFA_F_TENTATIVE) || a.has(unix.IFA_F_DEPRECATED))
		if !withheld && !a.has(unix.IFA_F_TENTATIVE) {
			addrs = append(addrs, a.Address)
		}
	}
	return addrs
}

// withoutAddresses takes addresses from links, and leaves the slices that held them as they were.
func withoutAddresses(links []Link, gone map[linkAddress]bool) []Link {
	for i := 0; len(gone) > 0 && i < len(links); i++ {
		l := &links[i]
		l.Addrs = slices.DeleteFunc(slices.Clone(l.Addrs), func(a ospf.Address) bool { return gone[linkAddress{l.Index, a.Prefix.Addr()}] })
	}
	return links
}
