// Package sim runs the real OSPF engine, on real packet bytes, in a simulated network of moving radios
// and wires. A scenario and its seed give one result, on any number of cores.
//
// Routers are numbered from 1. Router 7 has the ID 10.200.0.7, and announces that address (or fd00:200::7)
// from its loopback and 10.99.0.7/32 (or fd00:99::7/128) from its radio.
package sim

import (
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/sim/internal/mobility"
)

// Scenario is all that decides a run. Start from [Default]. Lengths are in meters.
type Scenario struct {
	Seed uint64
	// Duration includes Warmup, during which nothing is measured.
	Duration, Warmup time.Duration
	// Settle adds a [Calm] of this length after Duration, in which only convergence is measured.
	Settle time.Duration
	// Step is how often links change. Routes are judged 0.4 of a step after every third change.
	Step time.Duration

	// Nodes is the number of routers with a radio.
	Nodes         int
	Width, Height float64
	Mobility      Mobility
	// Each leg of a move has a speed between MinSpeed and Speed, in m/s, and follows a Pause.
	MinSpeed, Speed float64
	Pause           time.Duration
	// Groups is the number of groups under [Grouped].
	Groups int
	// Movement, if set, takes the place of the fields from Nodes to Groups.
	Movement *Movement
	// Map, if set, takes the place of those fields and of WiredNodes, and says which radios hear each other.
	Map *Map
	// SpreadIDs gives routers IDs that are far apart, as unrelated addresses would.
	SpreadIDs bool

	Radio Radio
	// WiredNodes is the number of routers without a radio. Their numbers follow the others'.
	WiredNodes int
	// Gateways makes the first so many routers stand still, spread over the area, each with a wire to the first
	// router without a radio. That router is added if there is none.
	Gateways int
	Wires    []Wire
	Flows    Flows
	Events   []Event

	Protocol Protocol
	// Overlay runs on each radio. With nil, everyone is adjacent and everyone relays.
	Overlay overlay.Spec
	// Timers are those of each radio.
	Timers ospf.Timers
	// Positions tells each router its own place at every step, as a GPS receiver would.
	Positions bool
}

// Default returns 50 routers that move by random waypoint, with a radio that has no loss and no rate limit.
func Default() Scenario {
	return Scenario{
		Seed: 1, Duration: 300 * time.Second, Warmup: 40 * time.Second, Step: time.Second,
		Nodes: 50, Width: 1200, Height: 400, Mobility: Waypoint, MinSpeed: 1, Speed: 10, Groups: 5,
		Radio:    Radio{Range: 180, Queue: 50},
		Flows:    Flows{Rate: 4, Bytes: 512},
		Protocol: V3IPv4,
	}
}

// Protocol is an OSPF version with the address family that it routes.
type Protocol string

// The protocols.
const (
	V2     Protocol = "v2"
	V3IPv4 Protocol = "v3-ipv4"
	V3IPv6 Protocol = "v3-ipv6"
	// DualStack runs V2 and V3IPv6 on each router, as gospfd does without a file. All their traffic is
	// counted; routes, neighbors and data are those of V2.
	DualStack Protocol = "v2+v3"
)

// Mobility is a model of movement.
type Mobility string

// The models of movement.
const (
	Static   Mobility = "static"   // random places
	Grid     Mobility = "grid"     // rows and columns that fill the area
	Waypoint Mobility = "waypoint" // straight to one random place after another
	Walk     Mobility = "walk"     // a new direction after each 10 s, bouncing off the edges
	Grouped  Mobility = "groups"   // groups go by waypoint, and members drift within half the range of the center
)

// Movement is a recorded movement. Any number of runs may share one.
type Movement struct {
	scripts []mobility.Script
}

// ParseMovement reads the text of an ns-2 movement file. Its first node becomes router 1.
func ParseMovement(text string) (*Movement, error) {
	scripts, err := mobility.ParseNS2(text, maxRouters)
	if err != nil {
		return nil, err
	}
	return &Movement{scripts}, nil
}

// Nodes returns the number of routers that move.
func (m *Movement) Nodes() int { return len(m.scripts) }

// Radio is the channel that all radios share. Losses hit each receiver separately. A multicast frame is
// tried once.
type Radio struct {
	Range float64
	// RangeSpread shortens each sender's range by a random share up to this, which makes one-way links.
	RangeSpread float64
	// Loss is the share of frames lost at any distance.
	Loss float64
	// EdgeLoss is a further share lost at the edge of the range. It grows with the fourth power of distance.
	EdgeLoss float64
	// LossBytes, if set, is the length of routing frame that Loss and EdgeLoss hold for. A longer one is lost more
	// often and a shorter one less, as under bit errors. It needs a channel without Rate.
	LossBytes int
	// Rate is in kbit/s. If it is not zero, frames take time, wait in queues, and collide.
	Rate float64
	// Queue is how many routing frames, and how many data frames, may wait at one radio.
	Queue int
	// Tries is how often a unicast frame is tried. The default is 7, as on 802.11.
	Tries int
	// Fading makes the channel 802.11a outdoors, with shadowing, fading and address resolution. Range is then where
	// the mean signal just suffices, and under half of all frames arrive. Rate defaults to 6000.
	Fading bool
}

// Wire is a point-to-point link that loses nothing.
type Wire struct {
	A, B int
	Cost uint16 // the default is 10
}

// Flows is data traffic at a constant rate between random pairs of routers. It starts after the warm-up.
type Flows struct {
	Count int
	Rate  float64 // packets a second, in each flow
	Bytes int     // UDP payload
	// Shuffle picks a new pair for each packet.
	Shuffle bool
}

// Event is something that befalls the network for a while.
type Event struct {
	Kind    EventKind
	At, For time.Duration
	Router  int // for Crash and ClockJump
}

// EventKind is what an event does.
type EventKind string

// The kinds of event.
const (
	Crash     EventKind = "crash"      // the router falls silent, and then starts with no memory
	Partition EventKind = "partition"  // no frame passes between the left and the right half of the area
	ClockJump EventKind = "clock-jump" // the router's clock leaps forward by For, as after a suspend
	Calm      EventKind = "calm"       // movement and loss stop, and convergence is measured
)
