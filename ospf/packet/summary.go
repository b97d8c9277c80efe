package packet

import "net/netip"

// SummaryLSA is the body of a v2 type 3 summary-LSA (RFC 2328 A.4.4) or a v3
// inter-area-prefix-LSA (RFC 5340 A.4.5).
type SummaryLSA struct {
	IPv4          bool          // v3: set by the caller for RFC 5838
	Prefix        netip.Prefix  // v2: the address travels in the Link State ID
	PrefixOptions PrefixOptions // v3
	Metric        uint32
}

func summaryFits(v Version, b []byte) bool {
	if v == V2 {
		return len(b) >= 8 && len(b)%4 == 0
	}
	return len(b) >= 4 && prefixesFit(b[4:], 1)
}

// Decode reads the body of l. It skips TOS entries.
func (s *SummaryLSA) Decode(v Version, l LSA) (err error) {
	*s = SummaryLSA{IPv4: s.IPv4}
	if err := l.check(v, KindSummary); err != nil {
		return err
	}
	b := l.Body()
	if v == V2 {
		s.Metric = uint24(b[5:])
		s.Prefix, err = v2Prefix(l)
		return err
	}
	p, _, err := parsePrefix(b[4:], s.IPv4)
	s.Metric, s.Prefix, s.PrefixOptions = uint24(b[1:]), p.Prefix, p.Options
	return err
}

// Append appends the body to b. A metric above LSInfinity is written as LSInfinity.
func (s *SummaryLSA) Append(b []byte, v Version) []byte {
	if v == V2 {
		return appendMetric(be.AppendUint32(b, uint32(MaskOf(s.Prefix.Bits()))), 0, s.Metric)
	}
	return Prefix{Prefix: s.Prefix, Options: s.PrefixOptions}.append(appendMetric(b, 0, s.Metric))
}

func appendMetric(b []byte, flags uint8, metric uint32) []byte {
	return append8and24(b, flags, min(metric, LSInfinity))
}

// ASBRSummaryLSA is the body of a v2 type 4 summary-LSA (RFC 2328 A.4.4) or a
// v3 inter-area-router-LSA (RFC 5340 A.4.6).
type ASBRSummaryLSA struct {
	Router  RouterID // v2: travels in the Link State ID
	Options Options  // v3
	Metric  uint32
}

func asbrSummaryFits(v Version, b []byte) bool {
	if v == V2 {
		return summaryFits(v, b)
	}
	return len(b) == 12
}

// Decode reads the body of l. It skips TOS entries.
func (s *ASBRSummaryLSA) Decode(v Version, l LSA) error {
	*s = ASBRSummaryLSA{}
	if err := l.check(v, KindASBRSummary); err != nil {
		return err
	}
	b := l.Body()
	s.Metric = uint24(b[5:])
	if v == V2 {
		s.Router = RouterID(l.Header(v).ID)
	} else {
		s.Options, s.Router = Options(uint24(b[1:])), RouterID(be.Uint32(b[8:]))
	}
	return nil
}

// Append appends the body to b. A metric above LSInfinity is written as LSInfinity.
func (s *ASBRSummaryLSA) Append(b []byte, v Version) []byte {
	if v == V2 {
		return appendMetric(be.AppendUint32(b, 0), 0, s.Metric)
	}
	b = appendMetric(append8and24(b, 0, uint32(s.Options)), 0, s.Metric)
	return be.AppendUint32(b, uint32(s.Router))
}
