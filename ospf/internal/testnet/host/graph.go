package host

import (
	"fmt"
	"net/netip"
	"strings"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// Graph implements [overlay.Graph] by writing each edit down.
type Graph struct{ edits []string }

// String returns the edits, such as "use 2 at 10, avoid 3".
func (g *Graph) String() string { return strings.Join(g.edits, ", ") }

func (g *Graph) note(format string, args ...any) {
	g.edits = append(g.edits, fmt.Sprintf(format, args...))
}

// UseNeighbor implements [overlay.Graph].
func (g *Graph) UseNeighbor(n overlay.Neighbor, cost uint32) { g.note("use %d at %d", n.ID(), cost) }

// UseUnheard implements [overlay.Graph].
func (g *Graph) UseUnheard(_ overlay.Link, id packet.RouterID, addr netip.Addr, hardware overlay.HardwareAddr, cost uint32) {
	g.note("use unheard %d (%s, %x) at %d", id, addr, hardware, cost)
}

// AvoidNeighbor implements [overlay.Graph].
func (g *Graph) AvoidNeighbor(n overlay.Neighbor) { g.note("avoid %d", n.ID()) }

// Add implements [overlay.Graph].
func (g *Graph) Add(from, to packet.RouterID, cost uint32) { g.note("add %d-%d at %d", from, to, cost) }

// Mask implements [overlay.Graph].
func (g *Graph) Mask(from, to packet.RouterID) { g.note("mask %d-%d", from, to) }

// MaskAll implements [overlay.Graph].
func (g *Graph) MaskAll(from packet.RouterID) { g.note("mask all of %d", from) }

// AddOneSided implements [overlay.Graph].
func (g *Graph) AddOneSided(penalty uint32) { g.note("one-sided at %d", penalty) }
