package profile

import (
	"fmt"
	"strings"

	"github.com/gospf/gospf/ospf/manet/internal/cluster"
	"github.com/gospf/gospf/ospf/manet/internal/mdrospf"
	"github.com/gospf/gospf/ospf/manet/internal/metric"
	"github.com/gospf/gospf/ospf/manet/internal/mprospf"
	"github.com/gospf/gospf/ospf/manet/internal/orsp"
	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/manet/internal/slotospf"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// parts is the spec of an overlay that is put together as resolved settings say.
type parts struct {
	settings Settings
	readings bool // what the radio reports raises costs
	replaced bool // one-way-links has replaced the default profile
}

// New implements [overlay.Spec].
func (parts) New(area overlay.Area) overlay.Overlay {
	if defaultOnly {
		return nil // not reached, since Resolve has refused the settings
	}
	return &assembly{Router: radio.NewRouter(area)}
}

// String names the profile, and each of its parts that is replaced.
func (p parts) String() string {
	s, base := p.settings, Settings{Profile: p.settings.Profile}.withDefaults()
	words := []string{string(s.Profile)}
	for _, part := range [][3]string{
		{"flooding", string(s.Flooding), string(base.Flooding)},
		{"adjacency", string(s.Adjacency), string(base.Adjacency)},
		{"topology", string(s.Topology), string(base.Topology)},
		{"metric", string(s.Metric), string(base.Metric)},
	} {
		if part[1] != part[2] {
			words = append(words, part[0]+"="+part[1])
		}
	}
	return strings.Join(words, " ")
}

// assembly is the overlay of an area.
type assembly struct {
	*radio.Router
	first Settings // of the first of the interfaces that are attached
}

// Attach implements [overlay.Overlay].
func (a *assembly) Attach(link overlay.Link, spec overlay.Spec) (overlay.LinkHooks, error) {
	p, ok := spec.(parts)
	if !ok {
		return overlay.LinkHooks{}, fmt.Errorf("overlay %s cannot share an area with %s: "+
			"give both interfaces the same profile, or put them in different areas", spec, parts{settings: a.first})
	}
	if len(a.Ifaces) == 0 {
		a.first = p.settings
	}
	if err := CheckArea(a.first, p.settings); err != nil {
		return overlay.LinkHooks{}, err
	}
	on := a.Add(link)
	on.Describers = append(on.Describers, p.describe)
	assemble(on, p.settings, p.readings)
	if p.replaced {
		on.HelloParts = append(on.HelloParts, warning{link, errOneWayLinks})
	}
	return on.Hooks(), nil
}

func (p parts) describe() []overlay.Fact {
	s := p.settings
	if s.Profile == MDR {
		return s.describeMDR()
	}
	return []overlay.Fact{
		{Name: "profile", Value: string(s.Profile)},
		{Name: "flooding", Value: string(s.Flooding)},
		{Name: "adjacency", Value: string(s.Adjacency)},
		{Name: "topology", Value: string(s.Topology)},
		{Name: "metric", Value: string(s.Metric)},
	}
}

var bases = map[Metric]metric.Basis{MetricETX: metric.ByETX, MetricDistance: metric.ByDistance, MetricPower: metric.ByPower}

func (s Settings) metricOptions(readings bool) metric.Options {
	return metric.Options{
		Cost: bases[s.Metric], LeastQuality: s.MinLinkQuality, Readings: readings,
		Lengths: s.Adjacency == AdjacencySlotD, Range: s.RadioRange, SignalFloor: s.SignalFloor,
	}
}

// assemble adds the parts in the order that they must write Hellos in: the metric takes weak neighbors off the
// list, MPR orders it, SLOT-D indexes it, and incremental Hellos cut it down to what has changed.
func assemble(on *radio.Iface, s Settings, readings bool) {
	length := metric.Use(on, s.metricOptions(readings))
	relays := mprospf.Roles{
		Flooding: s.Flooding == FloodMPR, Adjacency: s.Adjacency == AdjacencyMPR,
		Topology: s.Topology == TopologyPathMPR, Willingness: s.Willingness,
	}
	if relays.Flooding || relays.Adjacency || relays.Topology {
		mprospf.Use(on, relays)
	}
	if s.Profile == MDR {
		mdrospf.Use(on, s.mdrOptions())
	}
	switch s.Adjacency {
	case AdjacencySlotU:
		slotospf.Use(on, nil)
	case AdjacencySlotD:
		slotospf.Use(on, length)
	case AdjacencySmartPeering:
		orsp.UsePeering(on)
	}
	clusters := cluster.Roles{Flooding: s.Flooding == FloodCluster, Adjacency: s.Adjacency == AdjacencyCluster}
	if clusters.Flooding || clusters.Adjacency {
		cluster.Use(on, clusters)
	}
	if s.Flooding == FloodOverlapping || s.IncrementalHellos {
		orsp.UseHellos(on, orsp.Options{
			Relays: s.Flooding == FloodOverlapping, IncrementalHellos: s.IncrementalHellos, Willingness: s.Willingness,
		})
	}
	compareDialects(on, s)
	chooseLinks(on, s)
	if s.OneWayLinks {
		cluster.UseOneWayLinks(on)
		on.Topology.MarksSynced = on.Topology.MarksSynced || s.Topology == TopologyPathMPR // it looks for a two-way path in LSAs
	}
	if s.AnyPacketKeepsAlive {
		on.KeepsAliveBy = []packet.Type{packet.TypeDD, packet.TypeRequest, packet.TypeUpdate, packet.TypeAck}
	}
}

// chooseLinks says what may be done with a two-way link that is not synchronized.
func chooseLinks(on *radio.Iface, s Settings) {
	someUnsynchronized := s.Adjacency != AdjacencyAll
	switch s.Topology {
	case TopologyAll:
		on.Topology.RoutesOverTwoWay, on.Topology.Unsynchronized = someUnsynchronized, someUnsynchronized
	case TopologyPathMPR: // RFC 5449 makes each Path-MPR adjacent
		on.Topology.RoutesOverTwoWay, on.Topology.Unsynchronized = true, someUnsynchronized && s.Adjacency != AdjacencyMPR
	case TopologyAdjacent:
		on.Topology.RoutesOverTwoWay = s.Adjacency == AdjacencyMPR
	}
	// gospf itself takes next hops from Hellos, so only the RFCs' dialects have neighbors that may need this.
	d := dialectOf(s)
	on.LinkLSA.Enabled = on.Topology.RoutesOverTwoWay && (d == rfc5449Dialect || d == rfc5820Dialect)
}
