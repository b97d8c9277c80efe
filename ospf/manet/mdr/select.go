package mdr

import (
	"cmp"
	"math"
	"slices"

	"github.com/gospf/gospf/ospf/packet"
)

// Connectivity is the RFC's AdjConnectivity: how well adjacencies join the routers.
type Connectivity uint8

// The kinds of connectivity.
const (
	Uniconnected   Connectivity = iota
	Biconnected                 // the loss of one router leaves them joined
	FullyConnected              // all neighbors are adjacent
)

// Options are the parameters of the selection (§3.2). The zero value has the RFC's defaults.
type Options struct {
	Connectivity Connectivity
	// Constraint is MDRConstraint, the hops within which others must join the neighbors. The default is 3.
	Constraint int
}

// Selection is what a router decides about itself.
type Selection struct {
	Level Level
	// Floods is whether it relays at once. An MDR that does not relays as a backup does (§5.5).
	Floods bool
	// Parent and BackupParent go in the DR and Backup DR fields of its Hellos (§5.4). Zero is none.
	Parent, BackupParent packet.RouterID
	// Dependent holds the backbone neighbors that it must be adjacent with, by rising ID.
	Dependent []packet.RouterID
}

// Select is the MDR selection algorithm (§5). It must be run again, as before each Hello, while the level changes.
//
// A router without neighbors selects Other, where step 2.2 would make it an MDR. So it displaces no MDR when it
// comes back into range.
func Select(self Router, neighbors []Neighbor, o Options) Selection {
	if len(neighbors) == 0 {
		return Selection{}
	}
	o.Constraint = cmp.Or(o.Constraint, 3)
	s := selector{matrix: newMatrix(neighbors), Options: o, self: self, dependent: make([]bool, len(neighbors))}
	s.rmax = s.highest(func(*Neighbor) bool { return true })
	if self.Outranks(neighbors[s.rmax].Router) { // step 2.2
		for u := range neighbors {
			s.dependOn(u)
		}
		return Selection{Level: MDR, Floods: true, Parent: self.ID, Dependent: s.dependents()}
	}
	s.selectMDR()
	if s.self.Level != MDR || o.Connectivity == Biconnected { // step 3.1
		s.selectBackup()
	}
	result := Selection{Level: s.self.Level, Floods: s.self.Level == MDR && s.floods(), Dependent: s.dependents()}
	result.Parent, result.BackupParent = s.parents()
	return result
}

type selector struct {
	matrix
	Options
	self      Router
	rmax      int // the place of the highest neighbor
	dependent []bool
}

// selectMDR is Phase 2 (§5.2): be an MDR unless higher neighbors join the highest to all the others.
func (s *selector) selectMDR() {
	hops, _ := s.search(s.higher)
	if slices.Max(hops) <= s.Constraint { // step 2.5
		s.self.Level = min(s.self.Level, Backup)
		return
	}
	s.self.Level = MDR // step 2.6
	s.dependOnRmax()
	for u := range hops {
		if hops[u] > s.Constraint {
			s.dependOn(u)
		}
	}
}

// selectBackup is Phase 3 (§5.3): be a backup unless they join them by two disjoint paths.
func (s *selector) selectBackup() {
	exposed := s.withoutTwoPaths()
	if !slices.Contains(exposed, true) { // step 3.3
		if s.self.Level != MDR {
			s.self.Level = Other
		}
		return
	}
	s.self.Level = max(s.self.Level, Backup) // step 3.4
	if s.Connectivity != Biconnected {
		return
	}
	s.dependOnRmax()
	for u := range exposed {
		if exposed[u] {
			s.dependOn(u)
		}
	}
}

// withoutTwoPaths is step 3.2. By Menger's theorem a router lacks two disjoint paths from Rmax just when the loss
// of one other router, or of its direct link, leaves it none.
func (s *selector) withoutTwoPaths() []bool {
	hops, inner := s.search(s.higher)
	exposed := make([]bool, len(hops))
	for lost := range hops {
		if lost == s.rmax {
			continue
		}
		left := hops // the loss of a leaf of the search tree cuts off no one
		if inner[lost] {
			left, _ = s.search(func(u int) bool { return u != lost && s.higher(u) })
			for u := range left {
				exposed[u] = exposed[u] || left[u] == unreached
			}
		}
		if hops[lost] == unreached || hops[lost] == 1 && !s.hasDetour(lost, left) {
			exposed[lost] = true
		}
	}
	return exposed
}

// hasDetour reports whether a neighbor of Rmax is linked to another router that is reached without it.
func (s *selector) hasDetour(v int, hops []int) bool {
	for u := range hops {
		if u != s.rmax && hops[u] != unreached && s.linked(u, v) && s.higher(u) {
			return true
		}
	}
	return false
}

// parents is Phase 4 (§5.4).
func (s *selector) parents() (parent, backup packet.RouterID) {
	rmax := s.neighbors[s.rmax].Router
	if s.self.Level == MDR {
		if rmax.Outranks(s.self) {
			backup = rmax.ID
		}
		return s.self.ID, backup
	}
	parent = cmp.Or(s.highestID(func(n *Neighbor) bool { return n.Adjacent && n.Level == MDR }), rmax.ID)
	switch {
	case s.self.Level == Backup:
		backup = s.self.ID
	case s.Connectivity == Biconnected:
		backup = cmp.Or(
			s.highestID(func(n *Neighbor) bool { return n.ID != parent && n.Adjacent && n.Level >= Backup }),
			s.highestID(func(n *Neighbor) bool { return n.ID != parent }))
	}
	return parent, backup
}

// floods is Phase 5 (§5.5): an MDR need not relay if lower MDRs reach all its neighbors.
func (s *selector) floods() bool {
	if s.self.Outranks(s.neighbors[s.rmax].Router) {
		return true
	}
	hops, _ := s.search(func(u int) bool { return s.neighbors[u].Level == MDR && s.self.Outranks(s.neighbors[u].Router) })
	return slices.Max(hops) > s.Constraint
}

const unreached = math.MaxInt

// search finds the hops from Rmax to each neighbor, passing only through those allowed (appendix B.1).
// Inner marks the routers that have children in its tree.
func (s *selector) search(through func(int) bool) (hops []int, inner []bool) {
	hops, inner = slices.Repeat([]int{unreached}, len(s.neighbors)), make([]bool, len(s.neighbors))
	hops[s.rmax] = 0
	for queue := append(make([]int, 0, len(hops)), s.rmax); len(queue) > 0; queue = queue[1:] {
		u := queue[0]
		for v := range hops {
			if hops[v] != unreached || !s.linked(u, v) {
				continue
			}
			hops[v], inner[u] = hops[u]+1, true
			if through(v) {
				queue = append(queue, v)
			}
		}
	}
	return hops, inner
}

func (s *selector) higher(u int) bool { return s.neighbors[u].Outranks(s.self) }

// highest returns the place of the highest neighbor that passes a test, or -1.
func (s *selector) highest(pass func(*Neighbor) bool) int {
	best := -1
	for u := range s.neighbors {
		if n := &s.neighbors[u]; pass(n) && (best < 0 || n.Outranks(s.neighbors[best].Router)) {
			best = u
		}
	}
	return best
}

func (s *selector) highestID(pass func(*Neighbor) bool) packet.RouterID {
	if u := s.highest(pass); u >= 0 {
		return s.neighbors[u].ID
	}
	return 0
}

// dependOn selects a neighbor as dependent, if it is of a level that the backbone is made of.
func (s *selector) dependOn(u int) {
	least := MDR
	if s.Connectivity == Biconnected {
		least = Backup
	}
	s.dependent[u] = s.dependent[u] || s.neighbors[u].Level >= least
}

func (s *selector) dependOnRmax() { s.dependent[s.rmax] = s.neighbors[s.rmax].Level >= Backup }

func (s *selector) dependents() (ids []packet.RouterID) {
	for u, chosen := range s.dependent {
		if chosen && s.Connectivity != FullyConnected {
			ids = append(ids, s.neighbors[u].ID)
		}
	}
	return ids
}
