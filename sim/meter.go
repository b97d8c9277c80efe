package sim

import (
	"math"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// meter holds the sums behind a [Result].
type meter struct {
	bytes, packets       [packet.TypeAck + 1]int64 // by packet type
	wiredBytes, arpBytes int64
	airtime              time.Duration
	stepBytes            int // counted during the warm-up too

	samples                                    int
	routes                                     verdict
	neighbors, adjacencies, advertised, relays int
	neighborChanges                            int
	adjacenciesFormed, adjacenciesEnded        int
	viewAges                                   []mean

	data, warmupData                   dataMeter
	receptions, collisions, queueDrops int

	calms    []Convergence
	problems map[ospf.Cause]int
}

type mean struct{ sum, count float64 }

// ratio is NaN if there is nothing to divide by.
func ratio[T int | float64](a, b T) float64 {
	if b == 0 {
		return math.NaN()
	}
	return float64(a) / float64(b)
}

func kbps(bytes int64, over time.Duration) float64 { return float64(bytes) * 8 / 1000 / over.Seconds() }

func typeOf(payload []byte) packet.Type { return packet.Type(payload[1]) }

func (n *network) countPacket(d *ospf.Datagram, size int) {
	m := &n.meter
	m.stepBytes += size
	if !n.measuring() {
		return
	}
	m.bytes[typeOf(d.Payload)] += int64(size)
	m.packets[typeOf(d.Payload)]++
	if d.Interface != radioIndex {
		m.wiredBytes += int64(size)
	}
}

func (n *network) countQueueDrop() {
	if n.measuring() {
		n.meter.queueDrops++
	}
}

func (n *network) noteEvent(r *router, e *ospf.Event) {
	switch {
	case e.Kind == ospf.ProblemSeen:
		if n.meter.problems == nil {
			n.meter.problems = map[ospf.Cause]int{}
		}
		n.meter.problems[e.Problem.Cause]++
	case e.Kind == ospf.NeighborChanged && e.Interface == radioName:
		n.countNeighbors(r, crossing(e, overlay.TwoWay), crossing(e, overlay.Full))
	}
}

// crossing is 1 if a neighbor has risen to a state, and -1 if it has fallen below it.
func crossing(e *ospf.Event, state overlay.State) int {
	switch {
	case e.Was < state && e.State >= state:
		return 1
	case e.Was >= state && e.State < state:
		return -1
	}
	return 0
}

func (n *network) countNeighbors(r *router, neighbors, adjacencies int) {
	r.neighbors += neighbors
	r.adjacencies += adjacencies
	if m := &n.meter; n.measuring() {
		m.neighborChanges += max(neighbors, -neighbors)
		m.adjacenciesFormed += max(adjacencies, 0)
		m.adjacenciesEnded += max(-adjacencies, 0)
	}
}

func (n *network) sample() {
	m := &n.meter
	n.judge.addTo(&m.routes)
	n.sampleViews()
	m.samples++
	for _, r := range n.routers[:n.Nodes] {
		if r.engine == nil {
			continue
		}
		m.neighbors += r.neighbors
		m.adjacencies += r.adjacencies
		m.relays += len(n.relaysOf(r))
		for _, neighbor := range r.engine.Neighbors() {
			if neighbor.Advertised && neighbor.Interface == radioName {
				m.advertised++
			}
		}
	}
}

// relaysOf returns the neighbors that relay for a router. Where no overlay says, all do.
func (n *network) relaysOf(r *router) []packet.RouterID {
	for _, o := range r.engine.Overlays() {
		for _, link := range o.Links {
			if link.Name == radioName {
				return link.Relays
			}
		}
	}
	var all []packet.RouterID
	for _, neighbor := range r.engine.Neighbors() {
		if neighbor.State >= overlay.TwoWay && neighbor.Interface == radioName {
			all = append(all, neighbor.RouterID)
		}
	}
	return all
}

func (n *network) result() *Result {
	m := &n.meter
	r := &Result{Collisions: ratio(m.collisions, m.receptions), QueueDrops: m.queueDrops, Calms: m.calms, Problems: m.problems}
	span := n.Duration - n.Warmup
	m.reportTraffic(r, span)
	m.reportRoutes(r)
	m.reportNeighbors(r, n.Nodes, span.Seconds())

	d := m.data
	r.DataDelivery, r.DataHops, r.DataDelay = ratio(d.arrived, d.sent), ratio(d.hops, d.arrived), math.NaN()
	r.TotalOverhead = r.Control + kbps(int64(d.transmissions-d.needed)*int64(n.dataFrameSize()), span)
	if r.Airtime = math.NaN(); n.channel != nil {
		r.DataDelay = ratio(d.delay.Seconds(), float64(d.arrived))
		r.Airtime = ratio(m.airtime.Seconds(), float64(d.arrived))
	}
	return r
}

func (m *meter) reportTraffic(r *Result, span time.Duration) {
	var bytes, packets int64
	for t := range m.bytes {
		bytes, packets = bytes+m.bytes[t], packets+m.packets[t]
	}
	r.Control, r.Wired = kbps(bytes+m.arpBytes, span), kbps(m.wiredBytes, span)
	r.Hello = kbps(m.bytes[packet.TypeHello], span)
	r.Description = kbps(m.bytes[packet.TypeDD], span)
	r.Request = kbps(m.bytes[packet.TypeRequest], span)
	r.Update = kbps(m.bytes[packet.TypeUpdate], span)
	r.Ack = kbps(m.bytes[packet.TypeAck], span)
	r.PacketRate, r.UpdatePackets = float64(packets)/span.Seconds(), int(m.packets[packet.TypeUpdate])
}

func (m *meter) reportRoutes(r *Result) {
	v := &m.routes
	r.Delivery, r.Loops, r.NoRoute = v.share(arrives), v.share(circles), v.share(noRoute)
	r.ExpectedDelivery = ratio(v.chance, float64(v.pairs))
	r.Hops, r.Stretch = ratio(v.hops, v.fates[arrives]), ratio(v.hops, v.fewest)
	r.Power = ratio(v.power, float64(v.fates[arrives]))
	for _, age := range m.viewAges {
		r.ViewAge = append(r.ViewAge, ratio(age.sum, age.count))
	}
}

func (m *meter) reportNeighbors(r *Result, nodes int, seconds float64) {
	readings, routerSeconds := nodes*m.samples, float64(nodes)*seconds
	r.Neighbors, r.Adjacencies = ratio(m.neighbors, readings), ratio(m.adjacencies, readings)
	r.Advertised, r.Relays = ratio(m.advertised, readings), ratio(m.relays, readings)
	r.NeighborChanges = float64(m.neighborChanges) / routerSeconds
	r.AdjacencyChanges = float64(m.adjacenciesFormed+m.adjacenciesEnded) / routerSeconds
	switch {
	case m.adjacenciesEnded > 0:
		r.AdjacencyLifetime = r.Adjacencies * routerSeconds / float64(m.adjacenciesEnded)
	case m.adjacencies > 0:
		r.AdjacencyLifetime = seconds
	}
}
