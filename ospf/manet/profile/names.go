package profile

import (
	"fmt"
	"slices"
	"strings"
)

// Name names a combination of flooding, adjacency and topology.
type Name string

// The profiles.
const (
	Default Name = "default"
	Classic Name = "classic"  // everyone relays, synchronizes and advertises
	MPROSPF Name = "mpr-ospf" // RFC 5449
	MPRSP   Name = "mpr-sp"   // RFC 5449's relays and links, with Smart Peering
	ORSP    Name = "or-sp"    // RFC 5820
	SlotU   Name = "slot-u"   // RFC 5449's relays and links, with SLOT-U
	SlotD   Name = "slot-d"   // the same, with SLOT-D
	Cluster Name = "cluster"  // cluster heads and gateways
	MDR     Name = "mdr"      // RFC 5614
)

// Flooding says who relays an update.
type Flooding string

// The kinds of flooding.
const (
	FloodAll         Flooding = "all"
	FloodMPR         Flooding = "mpr"
	FloodOverlapping Flooding = "overlapping-relays"
	FloodCluster     Flooding = "cluster"
)

// Adjacency says which neighbors synchronize their databases.
type Adjacency string

// The kinds of adjacency.
const (
	AdjacencyAll          Adjacency = "all"
	AdjacencyMPR          Adjacency = "mpr"
	AdjacencySmartPeering Adjacency = "smart-peering"
	AdjacencySlotU        Adjacency = "slot-u"
	AdjacencySlotD        Adjacency = "slot-d"
	AdjacencyCluster      Adjacency = "cluster"
)

// Topology says which links a router advertises.
type Topology string

// The kinds of topology.
const (
	TopologyAll      Topology = "all"      // every two-way link, synchronized or not
	TopologyAdjacent Topology = "adjacent" // synchronized links only
	TopologyPathMPR  Topology = "path-mpr" // those that shortest paths need
)

// Scope says how far an update of the router-LSA goes.
type Scope string

// The scopes.
const (
	ScopeNone     Scope = "none"
	ScopeDLS      Scope = "dls"
	ScopeNSLS     Scope = "nsls"
	ScopeHSLS     Scope = "hsls"
	ScopeAFHSLS   Scope = "afhsls"
	ScopeAdaptive Scope = "adaptive"
)

// Timers says how the Hello interval is chosen.
type Timers string

// The kinds of timers.
const (
	TimersFixed Timers = "fixed"
	TimersAIAMD Timers = "aiamd"
	// TimersAdaptive is the default profile's own: Hellos quicken as links change.
	TimersAdaptive Timers = "adaptive"
)

// Metric says what a link costs.
type Metric string

// The metrics.
const (
	MetricFixed    Metric = "fixed"    // the interface's cost
	MetricETX      Metric = "etx"      // the transmissions that a packet needs, from Hello loss
	MetricDistance Metric = "distance" // the link's length
	MetricPower    Metric = "power"    // the transmit power that the link needs
	// MetricQuality is the default profile's own: it rises steeply with the loss of Hellos in either direction.
	MetricQuality Metric = "quality"
)

// Names returns the profiles.
func Names() []Name {
	return []Name{Default, Classic, MPROSPF, MPRSP, ORSP, SlotU, SlotD, Cluster, MDR}
}

var (
	floodings   = []Flooding{FloodAll, FloodMPR, FloodOverlapping, FloodCluster}
	adjacencies = []Adjacency{
		AdjacencyAll, AdjacencyMPR, AdjacencySmartPeering, AdjacencySlotU, AdjacencySlotD, AdjacencyCluster,
	}
	topologies = []Topology{TopologyAll, TopologyAdjacent, TopologyPathMPR}
	scopes     = []Scope{ScopeNone, ScopeDLS, ScopeNSLS, ScopeHSLS, ScopeAFHSLS, ScopeAdaptive}
	timers     = []Timers{TimersFixed, TimersAIAMD, TimersAdaptive}
	metrics    = []Metric{MetricFixed, MetricETX, MetricDistance, MetricPower, MetricQuality}
)

// UnmarshalText implements encoding.TextUnmarshaler.
func (n *Name) UnmarshalText(text []byte) error { return parse(n, "profile", string(text), Names()) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (f *Flooding) UnmarshalText(text []byte) error {
	return parse(f, "flooding", string(text), floodings)
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (a *Adjacency) UnmarshalText(text []byte) error {
	return parse(a, "adjacency", string(text), adjacencies)
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (t *Topology) UnmarshalText(text []byte) error {
	return parse(t, "topology", string(text), topologies)
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *Scope) UnmarshalText(text []byte) error { return parse(s, "scope", string(text), scopes) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (t *Timers) UnmarshalText(text []byte) error { return parse(t, "timers", string(text), timers) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (m *Metric) UnmarshalText(text []byte) error { return parse(m, "metric", string(text), metrics) }

// parse stores the choice that text names, in any letter case. An empty text leaves the choice open.
func parse[T ~string](to *T, key, text string, choices []T) error {
	word := T(strings.ToLower(strings.TrimSpace(text)))
	if word == "" || slices.Contains(choices, word) {
		*to = word
		return nil
	}
	names := make([]string, len(choices))
	for i, c := range choices {
		names[i] = string(c)
	}
	last := len(names) - 1
	return fmt.Errorf("unknown %s %q: use %s or %s", key, text, strings.Join(names[:last], ", "), names[last])
}
