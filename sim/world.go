package sim

import (
	"math"
	"slices"
	"time"

	"github.com/gospf/gospf/sim/internal/mobility"
)

// world is the truth about the network: where routers are, and who can hear whom.
type world struct {
	radio Radio
	// At most one of these is set. Without either, a radio reaches those in its range.
	fading *fading
	mapped *Map

	tracks []mobility.Track // of the routers with a radio
	moved  time.Duration    // how far the tracks have been played
	places []mobility.Point
	reach  []float64 // the square of each sender's range
	middle float64   // where a partition cuts
	ports  [][]port
	up     []bool

	calms, partitions int // how many are in force

	// The rest follows from the above, and is worked out when it is next needed.
	stale     bool
	hearers   [][]int32 // by sender; a list is never changed, so a frame on the air may keep it
	senders   [][]int32 // by receiver, over radio and wire
	component []int32   // the lowest router that two-way links lead to
	distances [][]int16 // by destination; empty until asked for
	queue     []int32
}

// port is one end of a wire.
type port struct {
	peer, peerInterface int
	host                int // the low bits of its IPv4 address
	cost                uint16
}

func newWorld(s *Scenario) *world {
	n := s.routers()
	w := &world{
		radio: s.Radio, mapped: s.Map, places: make([]mobility.Point, n), ports: make([][]port, n), up: make([]bool, n), stale: true,
		hearers: make([][]int32, n), senders: make([][]int32, n), component: make([]int32, n), distances: make([][]int16, n),
	}
	rng := s.random(streamRanges, 0)
	for range s.Nodes {
		reach := s.Radio.Range * (1 - s.Radio.RangeSpread*rng.Float64())
		w.reach = append(w.reach, reach*reach)
	}
	if s.Radio.Fading {
		w.fading = newFading(s.Nodes, s.random(streamShadows, 0))
	}
	w.place(s)
	for i := range s.Gateways {
		w.addWire(i, Wire{A: i + 1, B: s.Nodes + 1})
	}
	for i, wire := range s.Wires {
		w.addWire(s.Gateways+i, wire)
	}
	return w
}

func (w *world) place(s *Scenario) {
	low, high := mobility.Point{}, mobility.Point{X: s.Width, Y: s.Height}
	if s.Movement != nil {
		low, high = mobility.Bounds(s.Movement.scripts)
		for i := range s.Movement.scripts {
			w.tracks = append(w.tracks, s.Movement.scripts[i].Track())
		}
	} else {
		w.tracks = s.tracks()
	}
	w.middle = (low.X + high.X) / 2
	// Routers without a radio need a place only to be drawn: in a row beside the area.
	for i := range s.WiredNodes {
		w.places[s.Nodes+i] = mobility.Point{
			X: low.X + (high.X-low.X)*(float64(i)+0.5)/float64(s.WiredNodes),
			Y: high.Y + s.Radio.Range/3,
		}
	}
}

func (s *Scenario) tracks() []mobility.Track {
	field := mobility.Field{Width: s.Width, Height: s.Height, MinSpeed: s.MinSpeed, MaxSpeed: s.Speed, Pause: s.Pause.Seconds()}
	tracks := make([]mobility.Track, s.Nodes)
	for i := range tracks {
		rng := s.random(streamMovement, i)
		switch {
		case s.Mobility == Grid:
			tracks[i] = field.Grid(i, s.Nodes)
		case i < s.Gateways:
			tracks[i] = field.Grid(i, s.Gateways)
		case s.Mobility == Static:
			tracks[i] = field.Static(rng)
		case s.Mobility == Walk:
			tracks[i] = field.Walk(rng)
		case s.Mobility == Grouped:
			center := field.Waypoint(s.random(streamMovement, maxRouters+i%s.Groups))
			tracks[i] = field.Member(rng, center, s.Radio.Range/2)
		default:
			tracks[i] = field.Waypoint(rng)
		}
	}
	return tracks
}

func (w *world) addWire(index int, wire Wire) {
	a, b := wire.A-1, wire.B-1
	onA, onB := firstWireIndex+len(w.ports[a]), firstWireIndex+len(w.ports[b])
	w.ports[a] = append(w.ports[a], port{peer: b, peerInterface: onB, host: 4*index + 1, cost: wire.Cost})
	w.ports[b] = append(w.ports[b], port{peer: a, peerInterface: onA, host: 4*index + 2, cost: wire.Cost})
}

// advance puts the routers where they are at the end of the coming step.
func (w *world) advance(step time.Duration) {
	if w.calms == 0 {
		w.moved += step
	}
	for i, track := range w.tracks {
		if p := track(w.moved.Seconds()); p != w.places[i] {
			w.places[i], w.stale = p, true
		}
	}
	if w.fading != nil && (w.calms == 0 || w.stale) {
		w.fading.advance(step, w.places, w.radio.Range)
		w.stale = true
	}
}

func (w *world) setUp(router int, up bool) { w.up[router], w.stale = up, true }

func (w *world) partition(change int) { w.partitions, w.stale = w.partitions+change, true }

// reaches reports whether one radio's frames get to another.
func (w *world) reaches(from, to int) bool {
	switch {
	case w.fading != nil:
		return w.fading.chance(from, to) >= leastChance && !w.cutOff(from, to)
	case w.mapped != nil:
		return w.mapped.chances[[2]int{from, to}] > 0 && !w.cutOff(from, to)
	}
	return w.places[from].Squared(w.places[to]) <= w.reach[from] && !w.cutOff(from, to)
}

// cutOff reports whether a receiver is down, or beyond a partition.
func (w *world) cutOff(from, to int) bool {
	return !w.up[to] || w.partitions > 0 && w.places[from].X < w.middle != (w.places[to].X < w.middle)
}

// carries reports whether a next hop's link is there.
func (w *world) carries(from int, h hop) bool {
	if h.wired {
		return w.up[h.number-1]
	}
	return w.reaches(from, int(h.number-1))
}

// power is the share of full transmit power that a hop needs.
func (w *world) power(from, to int) float64 {
	squared := w.places[from].Squared(w.places[to]) / (w.radio.Range * w.radio.Range)
	return squared * squared
}

// loss is the chance that one try between two radios in range fails, apart from fading.
func (w *world) loss(from, to int) float64 {
	switch {
	case w.calms > 0:
		return 0
	case w.mapped != nil:
		return 1 - (1-w.radio.Loss)*w.mapped.chances[[2]int{from, to}]
	case w.radio.EdgeLoss == 0:
		return w.radio.Loss
	}
	squared := w.places[from].Squared(w.places[to]) / w.reach[from]
	return 1 - (1-w.radio.Loss)*(1-w.radio.EdgeLoss*squared*squared)
}

// unicastChance is the chance that one of a frame's tries gets through on a quiet channel.
func (w *world) unicastChance(from, to int) float64 {
	loss := w.loss(from, to)
	if w.fading != nil {
		loss = 1 - (1-loss)*w.fading.chance(from, to)
	}
	if loss == 0 {
		return 1
	}
	return 1 - math.Pow(loss, float64(w.radio.Tries))
}

func (w *world) heardBy(sender int) []int32 {
	w.refresh()
	return w.hearers[sender]
}

// connected reports whether two-way links join two routers.
func (w *world) connected(a, b int) bool {
	w.refresh()
	return w.component[a] == w.component[b]
}

func (w *world) refresh() {
	if !w.stale {
		return
	}
	w.stale = false
	for i := range w.senders {
		w.senders[i], w.distances[i], w.component[i] = w.senders[i][:0], w.distances[i][:0], -1
	}
	for from := range w.places {
		w.link(from)
	}
	for i := range w.component {
		if w.component[i] < 0 {
			w.spread(int32(i))
		}
	}
}

func (w *world) link(from int) {
	w.hearers[from] = make([]int32, 0, len(w.hearers[from])+2)
	if !w.up[from] {
		return
	}
	for _, p := range w.ports[from] {
		if w.up[p.peer] {
			w.senders[p.peer] = append(w.senders[p.peer], int32(from))
		}
	}
	if from >= len(w.tracks) {
		return
	}
	for to := range w.tracks {
		if to != from && w.reaches(from, to) {
			w.hearers[from] = append(w.hearers[from], int32(to))
			w.senders[to] = append(w.senders[to], int32(from))
		}
	}
}

// spread names the component of a router after it.
func (w *world) spread(first int32) {
	w.component[first] = first
	w.queue = append(w.queue[:0], first)
	for i := 0; i < len(w.queue); i++ {
		at := w.queue[i]
		for _, other := range w.senders[at] {
			if w.component[other] < 0 && slices.Contains(w.senders[other], at) {
				w.component[other] = first
				w.queue = append(w.queue, other)
			}
		}
	}
}

// hopsTo returns the fewest hops from each router to dst, one-way links included, or -1.
func (w *world) hopsTo(dst int) []int16 {
	w.refresh()
	hops := w.distances[dst]
	if len(hops) > 0 {
		return hops
	}
	for range w.places {
		hops = append(hops, -1)
	}
	hops[dst] = 0
	w.queue = append(w.queue[:0], int32(dst))
	for i := 0; i < len(w.queue); i++ {
		at := w.queue[i]
		for _, from := range w.senders[at] {
			if hops[from] < 0 {
				hops[from] = hops[at] + 1
				w.queue = append(w.queue, from)
			}
		}
	}
	w.distances[dst] = hops
	return hops
}
