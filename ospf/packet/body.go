package packet

import "math"

// Hello is the body of a Hello packet (RFC 2328 A.3.2, RFC 5340 A.3.2).
type Hello struct {
	Mask        ID     // v2
	InterfaceID uint32 // v3
	Priority    uint8
	Options     Options
	Interval    uint16 // seconds
	Dead        uint32 // seconds; at most 65535 in v3
	DR, BDR     ID     // v2: interface addresses; v3: router IDs
	Neighbors   []RouterID
}

// DDFlags holds the flags of a Database Description packet.
type DDFlags uint8

// The Database Description flags.
const (
	DDMaster DDFlags = 0x01
	DDMore   DDFlags = 0x02
	DDInit   DDFlags = 0x04
	DDM6     DDFlags = 0x10 // the IPv6 MTU is in an LLS TLV (RFC 5838 §2.7)
)

// DD is the body of a Database Description packet (RFC 2328 A.3.3, RFC 5340 A.3.3).
type DD struct {
	MTU     uint16
	Options Options
	Flags   DDFlags
	Seq     uint32
	Headers []LSAHeader
}

// parseBody reads b, which is long enough for the type's fixed part.
func (p *Packet) parseBody(b []byte) error {
	v := p.Version
	list := b[p.Type.FixedLen(v)-headerLen(v):]
	entry := LSAHeaderLen
	switch p.Type {
	case TypeHello:
		entry = 4
		p.Hello.parseFixed(v, b)
		p.Hello.Neighbors = parseRouters(p.Hello.Neighbors, list)
	case TypeDD:
		p.DD.parseFixed(v, b)
		p.DD.Headers = parseHeaders(p.DD.Headers, v, list)
	case TypeRequest:
		return p.parseRequests(list)
	case TypeUpdate:
		return p.parseLSAs(be.Uint32(b), list)
	case TypeAck:
		p.Acks = parseHeaders(p.Acks, v, list)
	}
	return p.checkLeftOver(len(list) % entry)
}

func (p *Packet) checkLeftOver(n int) error {
	if n != 0 {
		return malformed("%s: %d bytes are left after the last entry", p.Type, n)
	}
	return nil
}

func (p *Packet) appendBody(b []byte, extra Options) []byte {
	switch v := p.Version; p.Type {
	case TypeHello:
		b = appendRouters(p.Hello.appendFixed(b, v, extra), p.Hello.Neighbors)
	case TypeDD:
		b = appendHeaders(p.DD.appendFixed(b, v, extra), v, p.DD.Headers)
	case TypeRequest:
		for _, k := range p.Requests {
			b = appendKey(append(b, 0, 0), k)
		}
	case TypeUpdate:
		b = be.AppendUint32(b, uint32(len(p.LSAs)))
		for _, l := range p.LSAs {
			b = append(b, l...)
		}
	case TypeAck:
		b = appendHeaders(b, v, p.Acks)
	}
	return b
}

func (h *Hello) parseFixed(v Version, b []byte) {
	if v == V2 {
		h.Mask, h.Interval = ID(be.Uint32(b)), be.Uint16(b[4:])
		h.Options, h.Priority, h.Dead = Options(b[6]), b[7], be.Uint32(b[8:])
	} else {
		h.InterfaceID, h.Priority, h.Options = be.Uint32(b), b[4], Options(uint24(b[5:]))
		h.Interval, h.Dead = be.Uint16(b[8:]), uint32(be.Uint16(b[10:]))
	}
	h.DR, h.BDR = ID(be.Uint32(b[12:])), ID(be.Uint32(b[16:]))
}

func (h *Hello) appendFixed(b []byte, v Version, extra Options) []byte {
	if v == V2 {
		b = be.AppendUint16(be.AppendUint32(b, uint32(h.Mask)), h.Interval)
		b = be.AppendUint32(append(b, byte(h.Options|extra), h.Priority), h.Dead)
	} else {
		b = append8and24(be.AppendUint32(b, h.InterfaceID), h.Priority, uint32(h.Options|extra))
		b = be.AppendUint16(be.AppendUint16(b, h.Interval), uint16(min(h.Dead, math.MaxUint16)))
	}
	return be.AppendUint32(be.AppendUint32(b, uint32(h.DR)), uint32(h.BDR))
}

func (d *DD) parseFixed(v Version, b []byte) {
	if v == V2 {
		d.Options = Options(b[2])
	} else {
		d.Options, b = Options(uint24(b[1:])), b[4:]
	}
	d.MTU, d.Flags, d.Seq = be.Uint16(b), DDFlags(b[3]), be.Uint32(b[4:])
}

func (d *DD) appendFixed(b []byte, v Version, extra Options) []byte {
	if v == V2 {
		b = append(be.AppendUint16(b, d.MTU), byte(d.Options|extra))
	} else {
		b = append(be.AppendUint16(append8and24(b, 0, uint32(d.Options|extra)), d.MTU), 0)
	}
	return be.AppendUint32(append(b, byte(d.Flags)), d.Seq)
}

func parseHeaders(list []LSAHeader, v Version, b []byte) []LSAHeader {
	for ; len(b) >= LSAHeaderLen; b = b[LSAHeaderLen:] {
		list = append(list, LSA(b).Header(v))
	}
	return list
}

func appendHeaders(b []byte, v Version, list []LSAHeader) []byte {
	for i := range list {
		b = list[i].append(b, v)
	}
	return b
}

// parseKey reads the key in the last 10 of 12 bytes.
func parseKey(b []byte) Key {
	return Key{LSType(be.Uint16(b[2:])), ID(be.Uint32(b[4:])), RouterID(be.Uint32(b[8:]))}
}

func appendKey(b []byte, k Key) []byte {
	b = be.AppendUint16(b, uint16(k.Type))
	return be.AppendUint32(be.AppendUint32(b, uint32(k.ID)), uint32(k.Adv))
}

func (p *Packet) parseRequests(b []byte) error {
	for ; len(b) >= RequestLen; b = b[RequestLen:] {
		// The type has 32 bits in v2. In v3 the top half is reserved.
		if p.Version == V2 && be.Uint16(b) != 0 {
			return malformed("LS Request: LS type %d", be.Uint32(b))
		}
		p.Requests = append(p.Requests, parseKey(b))
	}
	return p.checkLeftOver(len(b))
}

func (p *Packet) parseLSAs(count uint32, b []byte) error {
	for i := range count {
		if len(b) < LSAHeaderLen {
			return malformed("LS Update: %d LSAs announced, %d present", count, i)
		}
		n := int(be.Uint16(b[18:]))
		if n < LSAHeaderLen || n > len(b) {
			return malformed("LS Update: LSA %d has length %d, with %d bytes left", i+1, n, len(b))
		}
		p.LSAs, b = append(p.LSAs, b[:n:n]), b[n:]
	}
	return p.checkLeftOver(len(b))
}
