package metric

import (
	"encoding/binary"
	"errors"
	"math"

	"github.com/gospf/gospf/ospf/internal/private"
	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// lengthSlack is the share of the range by which a link's length must change before its cost does.
const lengthSlack = 0.1

var errUnmeasured = errors.New("link lengths are unknown, so all count as the radio's range: " +
	"give each router its position, or its neighbors' signal levels")

// lengths tells neighbors where we are, and holds each link's length as a share of the radio's range.
type lengths struct {
	*radio.Iface
	options Options
	states  radio.Table[length]
	tlv     []byte
}

type length struct {
	told        overlay.Position
	tells       bool
	share       float64
	shareIsHeld bool
}

// Size implements [radio.HelloPart].
func (l *lengths) Size() (fixed, each int) { return radio.PrivateOverhead + 12, 0 }

// WriteHello implements [radio.HelloPart].
func (l *lengths) WriteHello(h *overlay.OutgoingHello) {
	known := false
	for _, p := range l.Peers {
		known = l.update(p) || known
	}
	if !known && len(l.Peers) > 0 && l.Router.Now()-l.Started > 3*l.Dead() {
		l.Link.Warn(0, errUnmeasured)
	}
	if at := l.Router.Position; at != nil {
		l.tlv = private.Append(l.tlv[:0], radio.KindPosition)
		for _, v := range [...]float64{at.X, at.Y, at.Z} {
			l.tlv = binary.BigEndian.AppendUint32(l.tlv, math.Float32bits(float32(v)))
		}
		h.TLVs = append(h.TLVs, packet.TLV{Type: private.Type, Value: l.tlv})
	}
}

// ReadHello implements [radio.HelloPart].
func (l *lengths) ReadHello(p *radio.Peer, h *overlay.IncomingHello) {
	s := l.states.Of(p)
	if b, _ := private.Find(h.TLVs, radio.KindPosition); len(b) >= 12 {
		at := func(i int) float64 { return float64(math.Float32frombits(binary.BigEndian.Uint32(b[4*i:]))) }
		s.told, s.tells = overlay.Position{X: at(0), Y: at(1), Z: at(2)}, true
	}
	if !s.shareIsHeld {
		l.update(p)
	}
}

// update follows a link's length, and reports whether it is known.
func (l *lengths) update(p *radio.Peer) bool {
	s := l.states.Of(p)
	share := l.measure(p, s)
	if !math.IsNaN(share) && (!s.shareIsHeld || math.Abs(share-s.share) > lengthSlack) {
		s.share, s.shareIsHeld = share, true
	}
	return s.shareIsHeld
}

// measure returns NaN for a length that is not known. A signal level tells the power needed better than
// positions do, and the length worse.
func (l *lengths) measure(p *radio.Peer, s *length) float64 {
	const longest = 2
	here, there := l.Router.Position, p.Position
	if s.tells {
		there = &s.told
	}
	placed := here != nil && there != nil
	switch {
	case p.Signal != nil && (!placed || l.options.Cost == ByPower):
		return min(shareAt(*p.Signal-l.options.SignalFloor), longest)
	case placed:
		x, y, z := here.X-there.X, here.Y-there.Y, here.Z-there.Z
		return min(math.Sqrt(x*x+y*y+z*z)/l.options.Range, longest)
	}
	return math.NaN()
}

func (l *lengths) of(p *radio.Peer) (share float64, known bool) {
	if s := l.states.Of(p); s.shareIsHeld {
		return s.share, true
	}
	return 1, false
}
