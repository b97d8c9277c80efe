package packet

import "fmt"

// RouterFlags holds the bits that say what roles a router has.
type RouterFlags uint8

// The router flags.
const (
	FlagB  RouterFlags = 0x01 // area border router
	FlagE  RouterFlags = 0x02 // AS boundary router
	FlagV  RouterFlags = 0x04 // end of a virtual link through this area
	FlagNt RouterFlags = 0x10 // always translates (RFC 3101)
	FlagH  RouterFlags = 0x80 // host, carries no transit traffic (RFC 8770)
)

// LinkType is the type of a link in a router-LSA.
type LinkType uint8

// The link types. Only v2 has stub links.
const (
	LinkPointToPoint LinkType = iota + 1
	LinkTransit
	LinkStub
	LinkVirtual
)

// String returns the link type's name in lower case.
func (t LinkType) String() string {
	if t < LinkPointToPoint || t > LinkVirtual {
		return fmt.Sprintf("type %d", uint8(t))
	}
	return [...]string{"point-to-point", "transit", "stub", "virtual"}[t-LinkPointToPoint]
}

// RouterLink is one link of a router-LSA.
type RouterLink struct {
	Type              LinkType
	Flags             uint8 // v3: the byte after Type
	Metric            uint16
	ID                ID     // v2: Link ID; v3: the neighbor's router ID
	Data              ID     // v2: Link Data; v3: our interface ID
	NeighborInterface uint32 // v3
}

// RouterLSA is the body of a router-LSA (RFC 2328 A.4.2, RFC 5340 A.4.3).
type RouterLSA struct {
	Flags   RouterFlags
	Spare   uint8   // v2: the byte after the flags; v3: the top byte of the options
	Options Options // v3: the low 16 bits
	Links   []RouterLink
}

// v2LinkLen returns the length of the link that b starts with, TOS entries included.
func v2LinkLen(b []byte) int { return 12 + 4*int(b[9]) }

func routerFits(v Version, b []byte) bool {
	if len(b) < 4 {
		return false
	}
	if v != V2 {
		return len(b)%16 == 4
	}
	n := be.Uint16(b[2:])
	for b = b[4:]; n > 0 && len(b) >= 12 && len(b) >= v2LinkLen(b); n-- {
		b = b[v2LinkLen(b):]
	}
	return n == 0 && len(b) == 0
}

// Decode reads the body of l, reusing r.Links. It skips TOS entries.
func (r *RouterLSA) Decode(v Version, l LSA) error {
	*r = RouterLSA{Links: r.Links[:0]}
	if err := l.check(v, KindRouter); err != nil {
		return err
	}
	b := l.Body()
	r.Flags, r.Spare = RouterFlags(b[0]), b[1]
	if v == V2 {
		for b = b[4:]; len(b) > 0; b = b[v2LinkLen(b):] {
			r.Links = append(r.Links, RouterLink{
				ID: ID(be.Uint32(b)), Data: ID(be.Uint32(b[4:])), Type: LinkType(b[8]), Metric: be.Uint16(b[10:]),
			})
		}
		return nil
	}
	r.Options = Options(be.Uint16(b[2:]))
	for b = b[4:]; len(b) > 0; b = b[16:] {
		r.Links = append(r.Links, RouterLink{
			Type: LinkType(b[0]), Flags: b[1], Metric: be.Uint16(b[2:]),
			Data: ID(be.Uint32(b[4:])), NeighborInterface: be.Uint32(b[8:]), ID: ID(be.Uint32(b[12:])),
		})
	}
	return nil
}

// Append appends the body to b.
func (r *RouterLSA) Append(b []byte, v Version) []byte {
	b = append(b, byte(r.Flags), r.Spare)
	if v == V2 {
		b = be.AppendUint16(b, uint16(len(r.Links)))
		for _, l := range r.Links {
			b = be.AppendUint32(b, uint32(l.ID))
			b = be.AppendUint32(b, uint32(l.Data))
			b = be.AppendUint16(append(b, byte(l.Type), 0), l.Metric)
		}
		return b
	}
	b = be.AppendUint16(b, uint16(r.Options))
	for _, l := range r.Links {
		b = be.AppendUint16(append(b, byte(l.Type), l.Flags), l.Metric)
		b = be.AppendUint32(b, uint32(l.Data))
		b = be.AppendUint32(b, l.NeighborInterface)
		b = be.AppendUint32(b, uint32(l.ID))
	}
	return b
}

// NetworkLSA is the body of a network-LSA (RFC 2328 A.4.3, RFC 5340 A.4.4).
type NetworkLSA struct {
	Mask    ID      // v2
	Options Options // v3
	Routers []RouterID
}

// Decode reads the body of l, reusing n.Routers.
func (n *NetworkLSA) Decode(v Version, l LSA) error {
	*n = NetworkLSA{Routers: n.Routers[:0]}
	if err := l.check(v, KindNetwork); err != nil {
		return err
	}
	b := l.Body()
	if v == V2 {
		n.Mask = ID(be.Uint32(b))
	} else {
		n.Options = Options(uint24(b[1:]))
	}
	n.Routers = parseRouters(n.Routers, b[4:])
	return nil
}

// Append appends the body to b.
func (n *NetworkLSA) Append(b []byte, v Version) []byte {
	if v == V2 {
		b = be.AppendUint32(b, uint32(n.Mask))
	} else {
		b = append8and24(b, 0, uint32(n.Options))
	}
	return appendRouters(b, n.Routers)
}

func parseRouters(ids []RouterID, b []byte) []RouterID {
	for ; len(b) >= 4; b = b[4:] {
		ids = append(ids, RouterID(be.Uint32(b)))
	}
	return ids
}

func appendRouters(b []byte, ids []RouterID) []byte {
	for _, id := range ids {
		b = be.AppendUint32(b, uint32(id))
	}
	return b
}
