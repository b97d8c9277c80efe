package profile

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/gospf/gospf/ospf/manet/internal/mdrospf"
	"github.com/gospf/gospf/ospf/manet/mdr"
	"github.com/gospf/gospf/ospf/overlay"
)

// Connectivity says how well the adjacencies of profile "mdr" join the routers (RFC 5614 §3.2).
type Connectivity string

// The kinds of connectivity.
const (
	Uniconnected   Connectivity = "uniconnected"
	Biconnected    Connectivity = "biconnected" // the loss of one router leaves them joined
	FullyConnected Connectivity = "full"        // all neighbors are adjacent
)

// Fullness says which links a router of profile "mdr" advertises (RFC 5614 §9.3).
type Fullness string

// The kinds of fullness.
const (
	FullnessMinimal Fullness = "minimal"  // the backbone's
	FullnessMinCost Fullness = "min-cost" // also those that shortest paths need
	FullnessMDRFull Fullness = "mdr-full" // all at an MDR, and otherwise the backbone's
	FullnessFull    Fullness = "full"     // all
)

// UnmarshalText implements encoding.TextUnmarshaler.
func (c *Connectivity) UnmarshalText(text []byte) error {
	return parse(c, "adjacency-connectivity", string(text), []Connectivity{Uniconnected, Biconnected, FullyConnected})
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (f *Fullness) UnmarshalText(text []byte) error {
	return parse(f, "lsa-fullness", string(text), []Fullness{FullnessMinimal, FullnessMinCost, FullnessMDRFull, FullnessFull})
}

// withMDRDefaults fills in RFC 5614's defaults, but with the differential Hellos that it recommends and CORE uses.
func (s Settings) withMDRDefaults() Settings {
	if s.Profile != MDR {
		return s
	}
	s.AdjacencyConnectivity = cmp.Or(s.AdjacencyConnectivity, Uniconnected)
	s.LSAFullness = cmp.Or(s.LSAFullness, FullnessMinCost)
	s.TwoHopRefresh = cmp.Or(s.TwoHopRefresh, 3)
	s.MDRConstraint = cmp.Or(s.MDRConstraint, 3)
	s.BackupWaitInterval = cmp.Or(s.BackupWaitInterval, 500*time.Millisecond)
	s.AckInterval = cmp.Or(s.AckInterval, time.Second)
	return s
}

// key is a key of the configuration file, and whether it is set.
type key struct {
	name string
	set  bool
}

func firstSet(keys ...key) string {
	for _, k := range keys {
		if k.set {
			return k.name
		}
	}
	return ""
}

// checkMDR starts each error with the key that is at fault.
func (s Settings) checkMDR() error {
	own := firstSet(
		key{"adjacency-connectivity", s.AdjacencyConnectivity != ""}, key{"lsa-fullness", s.LSAFullness != ""},
		key{"two-hop-refresh", s.TwoHopRefresh != 0}, key{"mdr-constraint", s.MDRConstraint != 0},
		key{"backup-wait-interval", s.BackupWaitInterval != 0}, key{"ack-interval", s.AckInterval != 0})
	part := firstSet(key{"flooding", s.Flooding != ""}, key{"adjacency", s.Adjacency != ""}, key{"topology", s.Topology != ""})
	partial := s.LSAFullness == FullnessMinimal || s.LSAFullness == FullnessMDRFull
	switch {
	case s.Profile != MDR && own != "":
		return fmt.Errorf("%s applies only to profile %q: remove it, or set that profile", own, MDR)
	case s.Profile != MDR:
		return nil
	case part != "":
		return fmt.Errorf("%s cannot be replaced in profile %q: use adjacency-connectivity and lsa-fullness", part, MDR)
	case s.IncrementalHellos:
		return fmt.Errorf("incremental-hellos does not go with profile %q, which has differential Hellos: use two-hop-refresh", MDR)
	case s.AdjacencyConnectivity == FullyConnected && partial: // §9.3
		return fmt.Errorf("lsa-fullness %q needs a backbone of adjacencies, which adjacency-connectivity %q does not form: use %q or %q",
			s.LSAFullness, FullyConnected, FullnessMinCost, FullnessFull)
	case s.TwoHopRefresh < 1 || s.TwoHopRefresh > 255:
		return fmt.Errorf("two-hop-refresh is %d: use 1 (each Hello is full) to 255", s.TwoHopRefresh)
	case s.MDRConstraint < 2 || s.MDRConstraint > 255:
		return fmt.Errorf("mdr-constraint is %d: use 2 to 255 hops", s.MDRConstraint)
	}
	return errors.Join(checkShort("backup-wait-interval", s.BackupWaitInterval), checkShort("ack-interval", s.AckInterval))
}

func checkShort(key string, d time.Duration) error {
	if d < time.Millisecond || d > time.Minute {
		return fmt.Errorf("%s is %s: use from 1 ms to a minute", key, d)
	}
	return nil
}

var (
	connectivities = map[Connectivity]mdr.Connectivity{Biconnected: mdr.Biconnected, FullyConnected: mdr.FullyConnected}
	fullnesses     = map[Fullness]mdrospf.Fullness{
		FullnessMinimal: mdrospf.Minimal, FullnessMDRFull: mdrospf.MDRFull, FullnessFull: mdrospf.Full,
	}
)

func (s Settings) mdrOptions() mdrospf.Options {
	return mdrospf.Options{
		Options:  mdr.Options{Connectivity: connectivities[s.AdjacencyConnectivity], Constraint: s.MDRConstraint},
		Fullness: fullnesses[s.LSAFullness], TwoHopRefresh: s.TwoHopRefresh,
		BackupWait: s.BackupWaitInterval, AckInterval: s.AckInterval,
	}
}

func (s Settings) describeMDR() []overlay.Fact {
	return []overlay.Fact{
		{Name: "profile", Value: string(s.Profile)},
		{Name: "adjacency-connectivity", Value: string(s.AdjacencyConnectivity)},
		{Name: "lsa-fullness", Value: string(s.LSAFullness)},
		{Name: "metric", Value: string(s.Metric)},
	}
}

// Defaults gives profile "mdr" the values of NRL's daemon. That takes each link to cost 1 when it chooses what to
// advertise, so another cost beside it makes for longer routes. A measured cost needs the usual scale.
func (p parts) Defaults() (d overlay.Defaults) {
	if p.settings.Profile != MDR {
		return d
	}
	d.MinLSInterval = 5 * time.Second
	if p.settings.Metric == MetricFixed {
		d.Cost = 1
	}
	return d
}
