package profile

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gospf/gospf/ospf/internal/private"
	"github.com/gospf/gospf/ospf/manet/internal/compact"
	"github.com/gospf/gospf/ospf/manet/internal/mdrospf"
	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// dialect is what neighbors must agree on: flooding, adjacency, topology and metric, each as its place in the
// list of its kind. Those places are on the wire, so the lists may only grow at their ends.
type dialect [4]uint8

func dialectOf(s Settings) dialect {
	// RFC 5820 leaves these choices to each router, and with everyone adjacent the two topologies are the same.
	rfc5820 := s.Flooding == FloodOverlapping && (s.Adjacency == AdjacencyAll || s.Adjacency == AdjacencySmartPeering)
	switch {
	case s.Profile == MDR:
		return mdrDialect
	case s.Topology == TopologyPathMPR:
	case rfc5820:
		s.Adjacency, s.Topology = AdjacencySmartPeering, TopologyAdjacent
	case s.Adjacency == AdjacencyAll:
		s.Topology = TopologyAll
	}
	return dialect{
		uint8(slices.Index(floodings, s.Flooding)), uint8(slices.Index(adjacencies, s.Adjacency)),
		uint8(slices.Index(topologies, s.Topology)), uint8(slices.Index(metrics, s.Metric)),
	}
}

// These three are known by their standard TLVs, or by having none, and are never announced.
var (
	plainDialect   = dialectOf(Settings{Profile: Classic}.withDefaults())
	rfc5449Dialect = dialectOf(Settings{Profile: MPROSPF}.withDefaults())
	rfc5820Dialect = dialectOf(Settings{Profile: ORSP}.withDefaults())
)

// These two have no parts, and are known by their own TLVs.
var (
	defaultDialect = dialect{0xff, 0xff, 0xff}
	mdrDialect     = dialect{0xfe, 0xfe, 0xfe}
)

func heardDialect(tlvs []packet.TLV) dialect {
	const typeOptions, overlappingBit, typeFMPR = 1, 0x8, 3
	if b, _ := private.Find(tlvs, radio.KindParts); len(b) >= len(dialect{}) {
		return dialect(b)
	}
	if compact.Spoken(tlvs) {
		return defaultDialect
	}
	if mdrospf.Spoken(tlvs) {
		return mdrDialect
	}
	if _, ok := radio.Find(tlvs, typeFMPR); ok {
		return rfc5449Dialect
	}
	if b, _ := radio.Find(tlvs, typeOptions); len(b) >= 4 && b[3]&overlappingBit != 0 {
		return rfc5820Dialect
	}
	return plainDialect
}

// fits reports whether the overlays work together. Different metrics do, though routes are then poorer.
func (d dialect) fits(other dialect) bool { return [3]uint8(d[:]) == [3]uint8(other[:]) }

// differences says what a neighbor has that we have not.
func (d dialect) differences(theirs dialect) error {
	var parts []string
	note := func(at int, key string, name func(uint8) string) {
		if d[at] != theirs[at] {
			parts = append(parts, fmt.Sprintf("%s %s where we have %s", key, name(theirs[at]), name(d[at])))
		}
	}
	switch {
	case theirs == defaultDialect:
		parts = []string{"the default profile"}
	case theirs == mdrDialect:
		parts = []string{"the mdr profile (OSPF-MDR)"}
	case d == mdrDialect:
		parts = []string{"another profile than mdr"}
	default:
		note(0, "flooding", namer(floodings))
		note(1, "adjacency", namer(adjacencies))
		note(2, "topology", namer(topologies))
		note(3, "metric", namer(metrics))
	}
	effect := "costs cannot be compared"
	if !d.fits(theirs) {
		effect = "plain OSPF is used with it, which takes more airtime"
	}
	return fmt.Errorf("it has %s, so %s: give both routers the same profile and parts", strings.Join(parts, ", "), effect)
}

func namer[T ~string](names []T) func(uint8) string {
	return func(code uint8) string {
		if int(code) >= len(names) {
			return fmt.Sprintf("number %d (of a later release)", code)
		}
		return fmt.Sprintf("%q", names[code])
	}
}

// comparer announces our dialect, and names the neighbors that have another.
type comparer struct {
	*radio.Iface
	ours   dialect
	tlv    []byte // nil for a dialect that is not announced
	states radio.Table[comparison]
}

type comparison struct {
	theirs  dialect
	since   time.Duration
	problem error
}

func compareDialects(on *radio.Iface, s Settings) {
	c := &comparer{Iface: on, ours: dialectOf(s)}
	if !slices.Contains([]dialect{plainDialect, rfc5449Dialect, rfc5820Dialect, mdrDialect}, c.ours) {
		c.tlv = append(private.Append(nil, radio.KindParts), c.ours[:]...)
	}
	on.HelloParts = append(on.HelloParts, c)
	on.Describers = append(on.Describers, c.describe)
}

// Size implements [radio.HelloPart].
func (c *comparer) Size() (fixed, each int) {
	if c.tlv == nil {
		return 0, 0
	}
	return packet.TLV{Value: c.tlv}.Len(), 0
}

// WriteHello implements [radio.HelloPart].
func (c *comparer) WriteHello(h *overlay.OutgoingHello) {
	if c.tlv != nil {
		h.TLVs = append(h.TLVs, packet.TLV{Type: private.Type, Value: c.tlv})
	}
}

// ReadHello believes a Hello without TLVs only after a dead interval of them: its LLS block may be damaged.
func (c *comparer) ReadHello(p *radio.Peer, h *overlay.IncomingHello) {
	s, theirs, now := c.states.Of(p), heardDialect(h.TLVs), c.Router.Now()
	if theirs == c.ours {
		s.problem = nil
		p.SetIncompatible(false)
		return
	}
	if s.problem == nil || theirs != s.theirs {
		*s = comparison{theirs, now, c.ours.differences(theirs)}
	}
	if p.State > overlay.Down && (len(h.TLVs) > 0 || now-s.since >= c.Dead()) {
		p.SetIncompatible(!c.ours.fits(theirs))
		c.Link.Warn(p.ID, s.problem)
	}
}

func (c *comparer) describe() []overlay.Fact {
	if ids := c.IDs((*radio.Peer).Incompatible); len(ids) > 0 {
		return []overlay.Fact{radio.ListFact("incompatible-neighbors", ids)}
	}
	return nil
}
