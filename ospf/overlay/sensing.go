package overlay

import "reflect"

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
