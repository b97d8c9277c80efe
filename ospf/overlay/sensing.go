package overlay

import (
	"reflect"
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

// This file has the advanced hooks for what is known of a link.

// Measurer takes what the radio or the host knows about a link.
type Measurer interface {
	Measure(Link, Measurement)
}

// Measurement is a reading from outside the protocol. Nil fields were not measured, and keep their last values.
// Readings about a neighbor end with it, so give them again when it returns.
type Measurement struct {
	Neighbor packet.RouterID // zero for this router itself
	Position *Position
	Signal   *float64 // received level in dBm
	Cost     *uint16  // overrides the cost of the link to Neighbor; 0 ends the override

	// These three raise the cost of a slow or lossy link, unless the user has fixed it. Zero is unknown.
	BitRate  *uint64 // towards Neighbor, in bit/s
	Latency  *time.Duration
	Delivery *float64 // the share of frames that Neighbor gets
	// Source names who measured them, such as "wifi" or "dlep".
	Source string
	// Gone takes Neighbor Down at once (LLDown of RFC 2328 §10.2).
	Gone bool
}

// Position is a place in meters, in a frame that all routers share.
type Position struct {
	X, Y, Z float64
}

// Sensor tells operators what an overlay knows of each link.
type Sensor interface {
	Sense(Neighbor) Sensed
}

// Sensed is what is known of the link to a neighbor.
type Sensed struct {
	// In and Out are the shares of frames that arrive from the neighbor, and at it. Zero is not measured.
	In, Out float64
	// CostFrom names what the cost rests on, such as "hellos" or a [Measurement]'s Source.
	// It is empty for the interface's own cost.
	CostFrom string
}

// Shared is what the instances of one router have in common on a link, such as what they have measured
// of its radio. Engines that share one must run on one goroutine and one clock. The zero value is ready for use.
type Shared struct {
	values map[reflect.Type]any
}

// SharedValue returns the link's one value of a type, which starts as zero. With nil it returns a new one.
func SharedValue[T any](s *Shared) *T {
	if s == nil {
		return new(T)
	}
	if s.values == nil {
		s.values = map[reflect.Type]any{}
	}
	value, ok := s.values[reflect.TypeFor[T]()].(*T)
	if !ok {
		value = new(T)
		s.values[reflect.TypeFor[T]()] = value
	}
	return value
}
