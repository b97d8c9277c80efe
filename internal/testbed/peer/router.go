package peer

import (
	"fmt"
	"net/netip"
	"strings"
)

// Router is a running router of any implementation.
type Router interface {
	// Adjacencies returns the neighbors of the instances that run p.
	Adjacencies(p Protocol) ([]Adjacency, error)
	// Database returns the LSAs of the instances that run p, but for those at MaxAge.
	Database(p Protocol) ([]LSA, error)
	// Log returns what the router has logged.
	Log() string
	// Stop shuts the router down in good order.
	Stop() error
	// Kill ends the router as a crash would.
	Kill()
}

// Full is the State of a complete adjacency.
const Full = "full"

// Adjacency is the state of a neighbor.
type Adjacency struct {
	RouterID  netip.Addr
	Interface string
	State     string // as in RFC 2328 §10.1, in lower case: "init", "2-way", "exstart", "full"
	Role      Role   // the neighbor's
}

// Role is what a router is on a broadcast or NBMA network. The zero value is neither DR nor backup.
type Role string

// The elected roles.
const (
	DR     Role = "DR"
	Backup Role = "backup"
)

// ParseState reads a neighbor's state as FRR and BIRD print it, such as "Full/DR".
func ParseState(text string) (string, Role) {
	state, role, _ := strings.Cut(strings.ToLower(text), "/")
	if state == "twoway" {
		state = "2-way"
	}
	return state, map[string]Role{"dr": DR, "bdr": Backup, "backup": Backup}[role]
}

// LSA identifies an instance of an LSA.
type LSA struct {
	Scope    Scope
	Type     uint16
	ID       netip.Addr
	Router   netip.Addr
	Sequence uint32
	Checksum uint16
}

func (l LSA) String() string {
	return fmt.Sprintf("%s type %#x id %v from %v seq %#x sum %#04x", l.Scope, l.Type, l.ID, l.Router, l.Sequence, l.Checksum)
}

// Scope says where an LSA is flooded: "AS", "area 0.0.0.1" or "link eth0".
type Scope string

// ASScope is the whole routing domain.
const ASScope Scope = "AS"

// AreaScope returns the scope of an area in dotted form.
func AreaScope(area string) Scope { return Scope("area " + area) }

// LinkScope returns the scope of an interface.
func LinkScope(dev string) Scope { return Scope("link " + dev) }
