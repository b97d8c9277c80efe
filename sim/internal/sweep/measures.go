package sweep

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gospf/gospf/sim"
)

// Measure is a number that each run gives.
type Measure struct {
	Key, Title string
	// Main marks those in a sweep's table and charts.
	Main     bool
	decimals int
	of       func(*sim.Result) float64
}

// Measures lists them all, in the order of the output.
var Measures = []Measure{
	{"control-kbit-s", "Control traffic, kbit/s", true, 1, func(r *sim.Result) float64 { return r.Control }},
	{"delivery", "Delivery", true, 3, func(r *sim.Result) float64 { return r.Delivery }},
	{"stretch", "Stretch", true, 3, func(r *sim.Result) float64 { return r.Stretch }},
	{"adjacencies-per-node", "Adjacencies per router", true, 2, func(r *sim.Result) float64 { return r.Adjacencies }},
	{"adjacency-lifetime-s", "Adjacency lifetime, s", true, 1, func(r *sim.Result) float64 { return r.AdjacencyLifetime }},
	{"update-packets", "LS Updates sent", true, 0, func(r *sim.Result) float64 { return float64(r.UpdatePackets) }},

	{"hello-kbit-s", "Hellos", false, 1, func(r *sim.Result) float64 { return r.Hello }},
	{"description-kbit-s", "Descriptions", false, 1, func(r *sim.Result) float64 { return r.Description }},
	{"request-kbit-s", "Requests", false, 1, func(r *sim.Result) float64 { return r.Request }},
	{"update-kbit-s", "Updates", false, 1, func(r *sim.Result) float64 { return r.Update }},
	{"ack-kbit-s", "Acks", false, 1, func(r *sim.Result) float64 { return r.Ack }},
	{"wired-kbit-s", "Control traffic on wires, kbit/s", false, 1, func(r *sim.Result) float64 { return r.Wired }},
	{"control-packets-s", "Control packets a second", false, 1, func(r *sim.Result) float64 { return r.PacketRate }},

	{"expected-delivery", "Delivery, given the links' loss", false, 3, func(r *sim.Result) float64 { return r.ExpectedDelivery }},
	{"loops", "Pairs in a loop", false, 4, func(r *sim.Result) float64 { return r.Loops }},
	{"no-route", "Pairs without a route", false, 4, func(r *sim.Result) float64 { return r.NoRoute }},
	{"hops", "Hops of a route", false, 3, func(r *sim.Result) float64 { return r.Hops }},
	{"power-per-packet", "Power for a packet", false, 3, func(r *sim.Result) float64 { return r.Power }},

	{"neighbors-per-node", "Neighbors per router", false, 2, func(r *sim.Result) float64 { return r.Neighbors }},
	{"advertised-per-node", "Advertised links per router", false, 2, func(r *sim.Result) float64 { return r.Advertised }},
	{"relays-per-node", "Relays per router", false, 2, func(r *sim.Result) float64 { return r.Relays }},
	{"neighbor-changes-per-node-s", "Neighbor changes", false, 3, func(r *sim.Result) float64 { return r.NeighborChanges }},
	{"adjacency-changes-per-node-s", "Adjacency changes", false, 3, func(r *sim.Result) float64 { return r.AdjacencyChanges }},

	{"data-delivery", "Data delivered", true, 3, func(r *sim.Result) float64 { return r.DataDelivery }},
	{"data-hops", "Hops of data", false, 3, func(r *sim.Result) float64 { return r.DataHops }},
	{"data-delay-ms", "Delay of data, ms", false, 1, func(r *sim.Result) float64 { return 1000 * r.DataDelay }},
	{"total-overhead-kbit-s", "Total overhead, kbit/s", true, 1, totalOverhead},
	{"air-ms", "Airtime for a data packet, ms", false, 2, func(r *sim.Result) float64 { return 1000 * r.Airtime }},
	{"collisions", "Receptions that collide", false, 3, func(r *sim.Result) float64 { return r.Collisions }},
	{"queue-drops", "Frames dropped by queues", false, 0, func(r *sim.Result) float64 { return float64(r.QueueDrops) }},

	{"convergence-s", "Convergence, s", true, 1, convergence},
	{"converged", "Calms that converged", true, 2, converged},
}

func totalOverhead(r *sim.Result) float64 {
	if math.IsNaN(r.DataDelivery) {
		return math.NaN()
	}
	return r.TotalOverhead
}

func convergence(r *sim.Result) float64 {
	return estimate(r.Calms, func(c sim.Convergence) float64 { return c.Took }).Mean
}

func converged(r *sim.Result) float64 {
	return estimate(r.Calms, func(c sim.Convergence) float64 {
		if c.Agree && !math.IsNaN(c.Took) {
			return 1
		}
		return 0
	}).Mean
}

// FindMeasure returns the measure with a key.
func FindMeasure(key string) (Measure, error) {
	var keys []string
	for _, m := range Measures {
		if strings.EqualFold(m.Key, strings.TrimSpace(key)) {
			return m, nil
		}
		keys = append(keys, m.Key)
	}
	return Measure{}, fmt.Errorf("there is no measure %q: use one of %s", key, strings.Join(keys, ", "))
}

// Taken returns the measures that have a value in some outcome: all of them, or only the main ones.
func Taken(outcomes []Outcome, all bool) []Measure {
	return slices.DeleteFunc(slices.Clone(Measures), func(m Measure) bool {
		return !all && !m.Main || !slices.ContainsFunc(outcomes, func(o Outcome) bool { return !math.IsNaN(o.Estimate(m).Mean) })
	})
}

// Format writes an estimate for people to read.
func (m Measure) Format(e Estimate) string {
	switch {
	case math.IsNaN(e.Mean):
		return "-"
	case math.IsNaN(e.Margin):
		return fmt.Sprintf("%.*f", m.decimals, e.Mean)
	}
	return fmt.Sprintf("%.*f ± %.*f", m.decimals, e.Mean, m.decimals, e.Margin)
}

// Estimate returns a measure's mean over the runs.
func (o Outcome) Estimate(m Measure) Estimate { return estimate(o.Results, m.of) }

// Of is [Outcome.Estimate] for a key that is known to exist.
func (o Outcome) Of(key string) Estimate {
	m, err := FindMeasure(key)
	if err != nil {
		panic(err)
	}
	return o.Estimate(m)
}

// ViewAge returns the mean over the runs of [sim.Result.ViewAge].
func (o Outcome) ViewAge() []float64 {
	var ages []float64
	for hop := 0; slices.ContainsFunc(o.Results, func(r *sim.Result) bool { return hop < len(r.ViewAge) }); hop++ {
		ages = append(ages, estimate(o.Results, func(r *sim.Result) float64 {
			if hop >= len(r.ViewAge) {
				return math.NaN()
			}
			return r.ViewAge[hop]
		}).Mean)
	}
	return ages
}
