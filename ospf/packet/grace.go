package packet

import "net/netip"

// TLV types of a grace-LSA.
const (
	gracePeriod = 1
	graceReason = 2
	graceAddr   = 3
)

// GraceLSA is the body of a grace-LSA (RFC 3623 A, RFC 5187 §2.2).
type GraceLSA struct {
	Period uint32     // seconds
	Reason uint8      // 0 unknown, 1 restart, 2 reload or upgrade, 3 switch-over
	Addr   netip.Addr // v2: the restarting interface; invalid if not given
}

// Decode reads the body of l. It skips unknown TLVs.
func (g *GraceLSA) Decode(v Version, l LSA) error {
	*g = GraceLSA{}
	hasPeriod := false
	for b := l.Body(); len(b) > 0; {
		t, rest, ok := cutTLV(b)
		switch {
		case !ok:
			return malformed("grace LSA: a TLV runs past its end")
		case t.Type == gracePeriod && len(t.Value) == 4:
			g.Period, hasPeriod = be.Uint32(t.Value), true
		case t.Type == graceReason && len(t.Value) > 0:
			g.Reason = t.Value[0]
		case t.Type == graceAddr && len(t.Value) == 4 && v == V2:
			g.Addr = parseAddr(t.Value, true)
		}
		b = rest
	}
	if !hasPeriod {
		return malformed("grace LSA: it has no grace period")
	}
	return nil
}

// Append appends the body to b.
func (g *GraceLSA) Append(b []byte, v Version) []byte {
	b = be.AppendUint32(appendTLVHeader(b, gracePeriod, 4), g.Period)
	b = append(appendTLVHeader(b, graceReason, 1), g.Reason, 0, 0, 0)
	if v == V2 && g.Addr.Is4() {
		b = appendAddr(appendTLVHeader(b, graceAddr, 4), g.Addr, 4)
	}
	return b
}
