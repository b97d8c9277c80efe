package overlay

import "time"

// Spec is an overlay as an interface's configuration names it. The engine compares specs with
// reflect.DeepEqual, and restarts an interface whose spec or retransmission interval has changed.
type Spec interface {
	// New starts the overlay of an area, when the first of its interfaces that has a spec comes up.
	New(Area) Overlay
	// String names the overlay for operators.
	String() string
}

// Overlay is one object for each instance and area, since an area has one router-LSA.
type Overlay interface {
	// Hooks returns the decisions for the whole area. It is called once, after the first Attach.
	Hooks() AreaHooks
	// Attach adds an interface, or says why its spec does not go with those already attached.
	Attach(Link, Spec) (LinkHooks, error)
	// Detach removes an interface, after its neighbors have gone Down.
	Detach(Link)
}

// AreaHooks are the decisions and notices that concern a whole area.
type AreaHooks struct {
	// The core.
	Wake   Waker
	Report Reporter

	// The advanced tier.
	Scope   Scoper
	Graph   GraphEditor
	Routes  RouteWatcher
	SPFPace SPFPacer
	Install InstallWatcher
	Measure Measurer
}

// LinkHooks are the decisions and notices that concern one interface.
type LinkHooks struct {
	// The core.
	WriteHello HelloWriter
	ReadHello  HelloReader
	Neighbors  NeighborWatcher
	Adjacency  Synchronizer
	Relay      Relayer
	Advertise  Advertiser
	Cost       Coster

	// The advanced tier.
	Admit     Admitter
	KeepAlive KeepAliver
	Exchange  Exchanger
	Pushback  Reconsiderer
	Owes      AckExpecter
	Ack       Acker
	Overhear  Overhearer
	Sense     Sensor
	Repeat    Repeater
	Flooding  FloodRules
	// NoLinkLSA is LinkLSASuppression of RFC 5340 §C.3.
	NoLinkLSA bool
	// ChecksumLLS sends OSPFv3 packets with [packet.Packet.ChecksumLLS].
	ChecksumLLS bool
	// NeighborPerAddress makes a router that has several radios on the link as many neighbors, with one ID.
	NeighborPerAddress bool
}

// Defaulter is a [Spec] that has defaults of its own for an interface. A spec that wraps another should pass them on.
type Defaulter interface {
	Defaults() Defaults
}

// Defaults apply where the configuration gives no value. A zero field leaves the engine's default.
type Defaults struct {
	Cost          uint16
	MinLSInterval time.Duration // it can only lengthen the engine's
}

// DefaultsOf returns those of a spec, which may be nil or have none.
func DefaultsOf(s Spec) Defaults {
	if d, ok := s.(Defaulter); ok {
		return d.Defaults()
	}
	return Defaults{}
}
