// Package mdr selects MANET Designated Routers as RFC 5614 does. Each router decides from its two-hop view whether
// it is an MDR, a Backup MDR or neither. The MDRs form a connected backbone that every router can hear: they relay
// updates, adjacencies run among them and from each other router to its parent, and the backups step in when a
// relay is missed. [Select] is that rule, and [MinCost] chooses the further links that shortest paths need.
//
// This package is the two rules alone. Package ospf/manet/internal/mdrospf runs them on an interface, with the RFC's
// Hellos and flooding. The profile "mdr" of package [github.com/gospf/gospf/ospf/manet/profile] turns that on.
package mdr

import (
	"cmp"

	"github.com/gospf/gospf/ospf/packet"
)

// Level is a router's place in the backbone (§3.1).
type Level uint8

// The levels, in rising order.
const (
	Other Level = iota
	Backup
	MDR
)

// String returns the level's name for operators.
func (l Level) String() string { return [...]string{"other", "backup", "mdr"}[min(l, MDR)] }

// Router is what ranks a router for the backbone.
type Router struct {
	Priority uint8
	Level    Level // as last selected, so that an MDR tends to stay one
	ID       packet.RouterID
}

// Outranks reports whether r has the larger value of (RtrPri, MDR Level, RID).
func (r Router) Outranks(o Router) bool {
	return cmp.Or(cmp.Compare(r.Priority, o.Priority), cmp.Compare(r.Level, o.Level), cmp.Compare(r.ID, o.ID)) > 0
}

// Neighbor is a bidirectional neighbor. The rules take them by rising ID.
type Neighbor struct {
	Router
	// From its Hellos.
	Parent, BackupParent packet.RouterID
	Links                []Link // its Bidirectional Neighbor Set, by rising ID
	FullHello            bool   // one has been received, so Links is complete

	// Of our own link to it.
	Cost     uint16
	Adjacent bool
	Backbone bool // it meets the condition for an adjacency (§9.2)
	Selected bool // it is in our Selected Advertised Neighbor Set so far
}

// Link is a neighbor's link to another router.
type Link struct {
	ID        packet.RouterID
	Cost      uint16
	Dependent bool // in the neighbor's Dependent Neighbor Set
	Selected  bool // in its Selected Advertised Neighbor Set
}

// matrix is the neighbor connectivity matrix, over places in the list of neighbors.
type matrix struct {
	neighbors []Neighbor
	listed    []*Link // what one neighbor says of its link to another, or nil
	connected []bool
}

// newMatrix is Phase 1 (§5.1).
func newMatrix(neighbors []Neighbor) matrix {
	d := len(neighbors)
	m := matrix{neighbors, make([]*Link, d*d), make([]bool, d*d)}
	for j := range neighbors {
		links := neighbors[j].Links
		for k := 0; k < d && len(links) > 0; {
			switch id := neighbors[k].ID; {
			case links[0].ID < id:
				links = links[1:]
			case links[0].ID == id:
				m.listed[j*d+k] = &links[0]
				k++
			default:
				k++
			}
		}
	}
	for j := range d {
		for k := range j {
			known := neighbors[j].FullHello || neighbors[k].FullHello
			agreed := known && !m.denies(j, k) && !m.denies(k, j)
			m.connected[j*d+k], m.connected[k*d+j] = agreed, agreed
		}
	}
	return m
}

func (m matrix) link(j, k int) *Link  { return m.listed[j*len(m.neighbors)+k] }
func (m matrix) linked(j, k int) bool { return m.connected[j*len(m.neighbors)+k] }
func (m matrix) denies(j, k int) bool { return m.neighbors[j].FullHello && m.link(j, k) == nil }
