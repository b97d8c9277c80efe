package compact

import (
	"math"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/manet/internal/quality"
	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/overlay"
)

const (
	// unsureCost is the least cost of a path over a link that only one end advertises.
	unsureCost = 1 << 16
	maxCost    = 0xfffe
	// perfect is what leastHops is outside a crowd.
	perfect = 1.15
)

const (
	// A cost follows a link's quality once their logarithms differ by leastStep over the root of the estimate's memory,
	// and by noiseStep standard errors. Each change crosses the whole area, so beyond manyRouters the steps down
	// grow. Those up do not, since a link that is failing loses packets until they are taken.
	leastStep, noiseStep, manyRouters = 1.9, 1.7, 40
	// A link is advertised, and is kept two-way, if it costs at most so many times the best path to the same router.
	useMargin, wantedMargin = 1.2, 4
	// sureHops is the most that a link can be worth and be used before the far end has advertised it.
	sureHops = 2.5
	// goodHops is the most perfect links that one can be worth, and still carry most multicasts.
	goodHops = 4
)

// coster turns link quality into the links and costs of the router-LSA, with as few changes as will do.
// A link that no shortest path can take needs none: it is not added, and its cost is left as it was.
type coster struct {
	env
	neighbors  *neighbors
	host       overlay.Link
	channel    *quality.Channel
	origins    *origins
	metric     overlay.LinkHooks // gives the cost of a perfect link
	originated time.Duration     // when our last router-LSA was
	spec       Spec
}

// linkCost is the coster's state for a neighbor.
type linkCost struct {
	advertised bool
	hops       float64 // how many perfect links it is advertised to be worth
	routedHops float64 // the same, as far as the neighbors have been told
	besideWire bool    // a cable of the same cost joins the two routers
	overridden bool    // a program has set the cost

	direct bool // it is the best path to the neighbor, who then relies on our relaying
	wanted bool // it is good enough to be kept two-way
}

// measures reports whether costs follow quality. Otherwise they are the metric's, and every link is advertised.
func (c *coster) measures() bool {
	return c.spec.ByQuality && (!c.spec.UnlessCostSet || !c.host.Settings().CostSet)
}

// base returns what the link would cost if it lost nothing.
func (c *coster) base(n *neighbor) uint16 { return c.metric.Cost.Cost(c.neighbors.byID[n.id].Neighbor) }

func (c *coster) costAt(n *neighbor, hops float64) uint16 {
	if n.cost.overridden {
		return c.base(n)
	}
	cost := math.Round(float64(c.base(n)) * max(hops, 1))
	if n.cost.besideWire {
		cost++
	}
	return uint16(min(cost, maxCost))
}

// leastHops is the most that a link can be worth and still have the interface's cost. In a crowd, collisions take
// Hellos from the best links too.
func (c *coster) leastHops() float64 {
	crowding := max(c.neighbors.crowding(), 1)
	return perfect * crowding * crowding
}

// measuredHops returns how many perfect links one is now worth.
func (c *coster) measuredHops(n *neighbor) float64 {
	if n.sensed.link == nil {
		return 1
	}
	if hops := n.sensed.link.Hops(); hops > c.leastHops() {
		return hops
	}
	return 1
}

// Cost implements [overlay.Coster].
func (c *coster) Cost(on overlay.Neighbor) uint16 {
	n := c.neighbors.find(on)
	switch {
	case n == nil:
		return c.metric.Cost.Cost(on)
	case n.cost.advertised || !c.measures():
		return c.costAt(n, n.cost.hops)
	}
	return c.costAt(n, c.measuredHops(n))
}

// Advertise implements [overlay.Advertiser].
func (c *coster) Advertise(on overlay.Neighbor) (flags uint8, ok bool) {
	n := c.neighbors.find(on)
	return 0, n != nil && (n.cost.advertised || n.plain && n.usable())
}

// Sense implements [overlay.Sensor].
func (c *coster) Sense(on overlay.Neighbor) overlay.Sensed {
	n := c.neighbors.find(on)
	if n == nil {
		return overlay.Sensed{}
	}
	s := c.metric.Sense.Sense(c.neighbors.byID[n.id].Neighbor)
	if link := n.sensed.link; link != nil {
		if s.In, s.Out = link.In(), link.Out(); !n.sensed.twoWay {
			s.Out = 0
		}
		if c.measures() && !n.cost.overridden {
			s.CostFrom = radio.JoinSources(radio.FromHellos, s.CostFrom)
		}
	}
	return s
}

// reviewAll follows the links' quality. It runs just before a Hello, which then carries the change.
func (c *coster) reviewAll() {
	var wires []overlay.Link
	if c.neighbors.goodCost = math.MaxUint16; c.measures() {
		least := uint16(math.MaxUint16)
		for n := range c.neighbors.all {
			least = min(least, c.base(n))
		}
		c.neighbors.goodCost = uint16(min(goodHops*float64(least), math.MaxUint16))
		wires = slices.DeleteFunc(c.Links(), func(l overlay.Link) bool { return l.Settings().Overlaid })
	}
	for n := range c.neighbors.all {
		tied := slices.ContainsFunc(wires, func(wire overlay.Link) bool {
			far := wire.Neighbor(n.id)
			return far != nil && far.State() == overlay.Full && far.Cost() == c.base(n)
		})
		if tied != n.cost.besideWire {
			n.cost.besideWire = tied
			c.Changed(overlay.ChangedLinks | overlay.ChangedGraph)
		}
		c.review(n)
	}
}

// review decides whether a link is advertised, and at what cost.
func (c *coster) review(n *neighbor) {
	state := &n.cost
	was := *state
	if c.measures() && !n.plain {
		c.reviewMeasured(n)
	} else {
		state.advertised, state.hops, state.direct, state.wanted = n.usable(), 1, true, true
	}
	if !was.advertised || state.hops < state.routedHops {
		state.routedHops = state.hops
	}
	if state.advertised != was.advertised || state.hops != was.hops {
		c.Changed(overlay.ChangedLinks | overlay.ChangedGraph)
	}
}

func (c *coster) reviewMeasured(n *neighbor) {
	state, hops, best := &n.cost, c.measuredHops(n), math.Inf(1)
	if path, ok := c.Reach(n.id); ok && path.Cost < unsureCost {
		best = float64(path.Cost)
	}
	measured, advertised := float64(c.costAt(n, hops)), float64(c.costAt(n, state.hops))
	// Both ends must advertise a link that only one of them has a use for.
	theirs := float64(c.neighbors.viewOf(n).costToUs)
	useful := measured <= useMargin*best || n.extended && theirs != 0 && theirs <= useMargin*best
	inUse := state.advertised && advertised <= useMargin*best

	// A change that had to wait for MinLSInterval would be stale when it left. Only a clean link or the only one does.
	ready := c.Now() >= c.originated+c.host.Settings().MinLSInterval
	switch {
	case n.State() < overlay.TwoWay, n.sensed.leaving:
		state.advertised = false
	case n.sensed.overdue:
		state.advertised = state.advertised && !inUse
	case !state.advertised && useful && (ready || hops == 1 || math.IsInf(best, 1)):
		state.advertised, state.hops = true, hops
	case state.advertised && ready && (useful || inUse) && c.differs(n, hops):
		state.hops = hops
	}
	state.direct = measured <= best || state.advertised && float64(c.costAt(n, min(state.hops, state.routedHops))) <= best
	// Only a link that is wanted gets reports. Without them, two ends that hear each other well again would never know.
	heardWell := n.sensed.link != nil && n.sensed.link.Clean()
	state.wanted = measured <= wantedMargin*best || inUse || useful || heardWell
}

// differs reports whether a link's quality has moved by more than noise explains.
func (c *coster) differs(n *neighbor, hops float64) bool {
	link := n.sensed.link
	colliding := c.neighbors.crowded() && c.channel.Loss() > lossy
	if hops == 1 && link.Clean() && !colliding { // the loss is over
		return n.cost.hops != 1
	}
	step := max(leastStep/math.Sqrt(c.channel.Memory()), noiseStep*link.Noise())
	step *= max(c.neighbors.crowding(), 1)
	if hops < n.cost.hops {
		step *= math.Sqrt(max(float64(len(c.origins.all))/manyRouters, 1))
	}
	return math.Abs(math.Log(hops/n.cost.hops)) > step
}

// told is called as a Hello leaves. A cost that has risen is used only once the neighbors can know of it: until then
// they would send the packets back that we sent around it.
func (c *coster) told() {
	var own []overlay.Edge
	for n := range c.neighbors.all {
		if n.cost.routedHops == n.cost.hops || !n.cost.advertised {
			continue
		}
		if own == nil {
			own = c.Edges(nil, c.RouterID())
		}
		if slices.Contains(own, overlay.Edge{To: n.id, Cost: c.costAt(n, n.cost.hops)}) {
			n.cost.routedHops = n.cost.hops
			c.Changed(overlay.ChangedGraph)
		}
	}
}

// editGraph routes over the links that work now, whatever the last router-LSA said. A lossy one is a last resort
// until the far end advertises it too.
func (c *coster) editGraph(g overlay.Graph) {
	for n := range c.neighbors.all {
		cost := uint32(c.costAt(n, n.cost.routedHops))
		switch {
		case n.plain:
		case !n.usable():
			g.AvoidNeighbor(n.Neighbor)
		case !n.cost.advertised || c.neighbors.doubtsUs(n) || n.cost.hops > sureHops && c.neighbors.viewOf(n).costToUs == 0:
			g.UseNeighbor(n.Neighbor, unsureCost+uint32(c.Cost(n.Neighbor)))
		default:
			g.UseNeighbor(n.Neighbor, cost)
		}
	}
}
