package packet

// Packet is an OSPF packet of either version. Type says which of Hello, DD,
// Requests, LSAs and Acks is in use.
type Packet struct {
	Version    Version
	Type       Type
	RouterID   RouterID
	Area       AreaID
	InstanceID uint8 // v2: RFC 6549

	Hello    Hello
	DD       DD
	Requests []Key
	LSAs     []LSA
	Acks     []LSAHeader
	LLS      []TLV // only in a Hello or DD with the L option

	// AuthReserved is the 16 bits that cryptographic authentication leaves unused, and that its digest covers
	// (RFC 2328 D.3, RFC 7166 §4.1). Parse fills it in and Seal writes it. Standard routers send zero and ignore it.
	AuthReserved uint16

	// ChecksumLLS has an OSPFv3 checksum cover the LLS block too, against RFC 5340 A.3.1. That is what a router
	// sends that leaves it to the kernel, as NRL's OSPF-MDR does. Seal follows it, and Verify accepts and reports it.
	ChecksumLLS bool

	// Parse fills in these fields and Append writes them as they are.
	// Seal ignores them and computes its own.

	Checksum    uint16
	LLSChecksum uint16
	AuType      AuType  // v2
	AuthField   [8]byte // v2: the header's authentication field
	Trailer     []byte  // v2: the digest, after RFC 7474's sequence number; v3: the RFC 7166 trailer
}

// Options returns the options of a Hello or DD, and zero for other types.
func (p *Packet) Options() Options {
	switch p.Type {
	case TypeHello:
		return p.Hello.Options
	case TypeDD:
		return p.DD.Options
	}
	return 0
}

func (p *Packet) hasLLS() bool { return p.Options()&OptL(p.Version) != 0 }

// Parse reads b, an IP payload. It reuses p's slices, and the LSAs, TLVs and
// trailer alias b. It checks no checksum: see [Packet.Verify] and [LSA.ChecksumOK].
//
// A malformed LLS block leaves LLS empty and keeps the packet. An LSA needs only
// a sound length: see [LSA.Validate]. If the body is malformed, the header
// fields are still set, and so are the LSAs before the fault.
func (p *Packet) Parse(b []byte) error {
	*p = Packet{
		Hello: Hello{Neighbors: p.Hello.Neighbors[:0]}, DD: DD{Headers: p.DD.Headers[:0]},
		Requests: p.Requests[:0], LSAs: p.LSAs[:0], Acks: p.Acks[:0], LLS: p.LLS[:0],
	}
	n, err := p.parseHeader(b)
	if err != nil {
		return err
	}
	if err := p.parseBody(b[headerLen(p.Version):n]); err != nil {
		return err
	}
	lls, trailer := p.splitTail(b[n:])
	if p.Version == V2 && p.AuType.isCrypto() && len(trailer) < int(p.AuthField[3]) {
		return malformed("packet: %d bytes of authentication data announced, %d present", p.AuthField[3], len(trailer))
	}
	p.Trailer = trailer
	p.AuthReserved = p.authReserved()
	if lls != nil {
		p.LLSChecksum = be.Uint16(lls)
		p.LLS, _ = ParseTLVs(p.LLS, lls[4:]) // RFC 5613 §2.2: a bad block does not cost the packet
	}
	return nil
}

// parseHeader returns the OSPF length (RFC 2328 A.3.1, RFC 5340 A.3.1).
func (p *Packet) parseHeader(b []byte) (int, error) {
	if len(b) > 0 && Version(b[0]) != V2 && Version(b[0]) != V3 {
		return 0, malformed("packet: unknown version %d", b[0])
	}
	if len(b) == 0 || len(b) < headerLen(Version(b[0])) {
		return 0, malformed("packet: %d bytes are too few for a header", len(b))
	}
	p.Version, p.Type = Version(b[0]), Type(b[1])
	p.RouterID, p.Area = RouterID(be.Uint32(b[4:])), AreaID(be.Uint32(b[8:]))
	p.Checksum, p.InstanceID = be.Uint16(b[checksumAt:]), b[14]
	if p.Version == V2 {
		p.AuType, p.AuthField = AuType(b[15]), [8]byte(b[16:])
	}
	n := int(be.Uint16(b[2:]))
	switch least := p.Type.FixedLen(p.Version); {
	case p.Type < TypeHello || p.Type > TypeAck:
		return 0, malformed("packet: unknown %s", p.Type)
	case n > len(b):
		return 0, malformed("%s: its length is %d, but only %d bytes are present", p.Type, n, len(b))
	case n < least:
		return 0, malformed("%s: its length is %d, and the least is %d", p.Type, n, least)
	}
	return n, nil
}

// splitTail finds the LLS block and the authentication data in what follows the
// OSPF length. In v2 the block comes last (RFC 5613 §2), in v3 first (RFC 7166 §2).
func (p *Packet) splitTail(tail []byte) (lls, trailer []byte) {
	if len(tail) == 0 {
		return nil, nil
	}
	if p.Version == V2 && p.AuType.isCrypto() {
		n := min(int(p.AuthField[3]), len(tail))
		trailer, tail = tail[:n:n], tail[n:]
	}
	if p.hasLLS() {
		lls, tail = cutLLS(tail)
	}
	if p.Version == V3 && (p.Type > TypeDD || p.Options()&OptAT != 0) {
		trailer = cutTrailer(tail)
	}
	return lls, trailer
}

// Append appends the packet to b, with an LLS block if the L option is set. It
// is the inverse of Parse and computes only lengths: to send, use [Packet.Seal].
func (p *Packet) Append(b []byte) []byte {
	b = p.appendPacket(b, p.Checksum, p.AuType, p.AuthField, 0)
	if p.Version == V2 {
		b = append(b, p.Trailer...)
	}
	if p.hasLLS() {
		start := len(b)
		b = appendLLS(b, p.LLS, false, 0)
		be.PutUint16(b[start:], p.LLSChecksum)
	}
	if p.Version != V2 {
		b = append(b, p.Trailer...)
	}
	return b
}

// appendPacket appends all that the OSPF length covers, with extra option bits set.
func (p *Packet) appendPacket(b []byte, checksum uint16, auType AuType, auth [8]byte, extra Options) []byte {
	start := len(b)
	b = append(b, byte(p.Version), byte(p.Type), 0, 0)
	b = be.AppendUint32(b, uint32(p.RouterID))
	b = be.AppendUint32(b, uint32(p.Area))
	b = be.AppendUint16(b, checksum)
	if p.Version == V2 {
		b = append(append(b, p.InstanceID, byte(auType)), auth[:]...)
	} else {
		b = append(b, p.InstanceID, 0)
	}
	b = p.appendBody(b, extra)
	be.PutUint16(b[start+2:], uint16(len(b)-start))
	return b
}
