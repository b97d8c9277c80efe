package packet

// TLV is an entry of an LLS block (RFC 5613 §2.3) or of an opaque LSA. On the
// wire its value is padded to four bytes, and its length leaves the padding out.
type TLV struct {
	Type  uint16
	Value []byte
}

// tlvCryptoAuth is the LLS TLV that authenticates a v2 block (RFC 5613 §2.5).
const tlvCryptoAuth = 2

// Len returns the TLV's size on the wire.
func (t TLV) Len() int { return 4 + (len(t.Value)+3)&^3 }

// Append appends the TLV and its padding to b.
func (t TLV) Append(b []byte) []byte {
	var padding [3]byte
	b = append(appendTLVHeader(b, t.Type, len(t.Value)), t.Value...)
	return append(b, padding[:-len(t.Value)&3]...)
}

func appendTLVHeader(b []byte, typ uint16, n int) []byte {
	return be.AppendUint16(be.AppendUint16(b, typ), uint16(n))
}

// ParseTLVs appends the TLVs in b to list. Their values alias b. On error it
// returns list as it was.
func ParseTLVs(list []TLV, b []byte) ([]TLV, error) {
	n := len(list)
	for len(b) > 0 {
		t, rest, ok := cutTLV(b)
		if !ok {
			return list[:n], malformed("TLV: it runs past the end, with %d bytes left", len(b))
		}
		list, b = append(list, t), rest
	}
	return list, nil
}

func cutTLV(b []byte) (t TLV, rest []byte, ok bool) {
	if len(b) < 4 {
		return t, nil, false
	}
	end := 4 + int(be.Uint16(b[2:]))
	if end > len(b) {
		return t, nil, false
	}
	t = TLV{be.Uint16(b), b[4:end:end]}
	return t, b[min(t.Len(), len(b)):], true
}

// cutLLS splits off the LLS block that b starts with (RFC 5613 §2.2). The block
// is nil if its length is impossible.
func cutLLS(b []byte) (block, rest []byte) {
	if len(b) < 4 {
		return nil, b
	}
	n := 4 * int(be.Uint16(b[2:]))
	if n == 0 || n > len(b) {
		return nil, b
	}
	return b[:n], b[n:]
}

// appendLLS appends a block with a zero checksum. If sealing, it leaves out
// authentication TLVs, and the length counts extra bytes that are yet to come.
func appendLLS(b []byte, tlvs []TLV, sealing bool, extra int) []byte {
	start := len(b)
	b = append(b, 0, 0, 0, 0)
	for _, t := range tlvs {
		if !sealing || t.Type != tlvCryptoAuth {
			b = t.Append(b)
		}
	}
	be.PutUint16(b[start+2:], uint16((len(b)-start+extra)/4))
	return b
}
