package metric

import (
	"math"

	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// Basis is what a cost is computed from.
type Basis uint8

// The bases of a cost.
const (
	Fixed Basis = iota
	ByETX
	ByDistance
	ByPower
)

// Options say what an interface measures.
type Options struct {
	Cost         Basis
	LeastQuality float64 // zero to rely on any link
	Lengths      bool    // measure them, whatever the cost is
	Readings     bool    // what the radio reports raises costs
	Range        float64 // in meters
	SignalFloor  float64 // in dBm
}

const (
	etxSlack    = 0.25 // the share by which ETX must change before the cost does
	weakPenalty = 4
)

// Use has an interface measure its links. It returns their lengths as shares of the range, if it measures
// those, and otherwise nil. It must come before the parts that read costs.
func Use(on *radio.Iface, o Options) (length func(*radio.Peer) (share float64, known bool)) {
	c := &costs{Iface: on, basis: o.Cost}
	if o.Cost == ByETX || o.LeastQuality > 0 {
		c.quality = &quality{Iface: on, least: o.LeastQuality, histories: map[packet.RouterID]*history{}}
		c.parts = append(c.parts, c.quality)
		on.Describers = append(on.Describers, c.quality.describe)
	}
	if o.Lengths || o.Cost == ByDistance || o.Cost == ByPower {
		c.lengths = &lengths{Iface: on, options: o}
		c.parts = append(c.parts, c.lengths)
		length = c.lengths.of
	}
	on.UsesReadings, on.Sensed = o.Readings, c.sensed
	if len(c.parts) > 0 {
		on.HelloParts = append(on.HelloParts, c)
	}
	return length
}

// costs turns measurements into costs. Once a link is two-way its cost changes only as we send a Hello, so that
// our Hellos and our router-LSA agree.
type costs struct {
	*radio.Iface
	basis   Basis
	quality *quality
	lengths *lengths
	parts   []radio.HelloPart
	etx     radio.Table[uint16]
}

// Size implements [radio.HelloPart].
func (c *costs) Size() (fixed, each int) {
	for _, part := range c.parts {
		f, e := part.Size()
		fixed, each = fixed+f, each+e
	}
	return fixed, each
}

// WriteHello implements [radio.HelloPart].
func (c *costs) WriteHello(h *overlay.OutgoingHello) {
	for _, part := range c.parts {
		part.WriteHello(h)
	}
	for _, p := range c.Peers {
		p.SetCost(c.cost(p))
	}
}

// ReadHello implements [radio.HelloPart].
func (c *costs) ReadHello(p *radio.Peer, h *overlay.IncomingHello) {
	for _, part := range c.parts {
		part.ReadHello(p, h)
	}
	if !p.TwoWay() {
		p.SetCost(c.cost(p))
	}
}

func (c *costs) cost(p *radio.Peer) uint16 {
	cost := max(c.Link.Settings().Cost, 1)
	switch c.basis {
	case ByETX:
		cost = c.steadyETX(p, cost)
	case ByDistance:
		share, _ := c.lengths.of(p)
		cost = Distance(cost, share)
	case ByPower:
		share, _ := c.lengths.of(p)
		cost = Power(cost, share)
	}
	if p.Weak() {
		cost = clamp(weakPenalty * float64(cost))
	}
	return cost
}

var sources = map[Basis]string{ByETX: radio.FromHellos, ByDistance: "length", ByPower: "length"}

func (c *costs) sensed(p *radio.Peer) overlay.Sensed {
	s := overlay.Sensed{CostFrom: sources[c.basis]}
	if c.quality != nil {
		v := c.quality.states.Of(p)
		s.In, s.Out = v.in, v.out
	}
	return s
}

// steadyETX keeps the last value through small changes, unless a whole window has passed without a loss.
func (c *costs) steadyETX(p *radio.Peer, perfect uint16) uint16 {
	out, in := c.quality.states.Of(p).shares()
	held, now := c.etx.Of(p), ETX(perfect, out, in)
	if out*in == 1 || math.Abs(float64(now)-float64(*held)) > etxSlack*float64(*held) {
		*held = now
	}
	return *held
}
