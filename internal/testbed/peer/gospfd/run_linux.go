package gospfd

import (
	"context"
	"net/netip"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/gospf/gospf/internal/control"
	"github.com/gospf/gospf/internal/daemon"
	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/ospf/packet"
)

// ConfigPath is the daemon's configuration file, inside its namespace.
const ConfigPath = "/run/gospfd.toml"

const (
	role       = "gospfd"
	socketPath = "/run/gospf/gospfd.sock"
	patience   = time.Minute
)

// Binary names a build of gospfd to run in place of this executable, which is slower to start. Set it first of all.
var Binary string

func init() { netns.Role(role, daemon.Main) }

// Router is a running daemon.
type Router struct {
	*netns.Process
	Control *control.Client

	ns *netns.Namespace
}

// Start runs the daemon in ns as c describes, and returns once it answers.
func Start(ns *netns.Namespace, c peer.Config) (*Router, error) {
	text, err := Config(c)
	if err != nil {
		return nil, err
	}
	return StartTOML(ns, text)
}

// StartTOML runs the daemon in ns with this configuration file, and returns once it answers.
func StartTOML(ns *netns.Namespace, text string) (*Router, error) {
	cmd := netns.Self(role, "-f", ConfigPath)
	if Binary != "" {
		cmd = exec.Command(Binary, "-f", ConfigPath)
	}
	return StartCommand(ns, text, cmd)
}

// StartCommand is StartTOML for a command that runs some build of the daemon on ConfigPath.
func StartCommand(ns *netns.Namespace, text string, cmd *exec.Cmd) (*Router, error) {
	if err := ns.WriteFile(ConfigPath, text); err != nil {
		return nil, err
	}
	p, err := ns.Start(cmd)
	if err != nil {
		return nil, err
	}
	r := &Router{Process: p, Control: control.NewClient(ns.Path(socketPath)), ns: ns}
	err = p.Await(patience, func() error {
		_, err := r.Adjacencies(peer.V2)
		return err
	})
	if err != nil {
		p.Kill()
		return nil, err
	}
	return r, nil
}

// Reload has the running daemon apply c.
func (r *Router) Reload(c peer.Config) error {
	text, err := Config(c)
	if err != nil {
		return err
	}
	if err := r.ns.WriteFile(ConfigPath, text); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	return r.Control.Reload(ctx)
}

// runs tells an instance's protocol by its name, which is the daemon's default or that with a number.
func runs(instance string, p peer.Protocol) bool {
	return strings.TrimRight(strings.TrimPrefix(instance, "ospf"+string(p)), "-0123456789") == ""
}

// Adjacencies returns the neighbors of the instances that run p.
func (r *Router) Adjacencies(p peer.Protocol) ([]peer.Adjacency, error) {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	neighbors, err := r.Control.Neighbors(ctx)
	if err != nil {
		return nil, err
	}
	interfaces, err := r.Control.Interfaces(ctx)
	var all []peer.Adjacency
	for _, n := range neighbors {
		a := peer.Adjacency{RouterID: dotted(n.RouterID), Interface: n.Interface}
		a.State, _ = peer.ParseState(n.State.String())
		for _, i := range interfaces {
			if i.Instance == n.Instance && i.Name == n.Interface {
				a.Role = map[packet.RouterID]peer.Role{i.BDR: peer.Backup, i.DR: peer.DR}[n.RouterID]
			}
		}
		if runs(n.Instance, p) {
			all = append(all, a)
		}
	}
	return all, err
}

// Database returns the LSAs of the instances that run p, but for those at MaxAge.
func (r *Router) Database(p peer.Protocol) ([]peer.LSA, error) {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	lsas, err := r.Control.Database(ctx)
	var all []peer.LSA
	for _, l := range lsas {
		h, scope := l.Header, peer.ASScope
		switch l.Scope {
		case packet.ScopeArea:
			scope = peer.AreaScope(l.Area.String())
		case packet.ScopeLink:
			scope = peer.LinkScope(l.Interface)
		}
		if runs(l.Instance, p) && h.Age&^packet.DoNotAge < packet.MaxAge {
			all = append(all, peer.LSA{Scope: scope, Type: uint16(h.Type), ID: dotted(h.ID), Router: dotted(h.Adv),
				Sequence: uint32(h.Seq), Checksum: h.Checksum})
		}
	}
	return all, err
}

// Relays returns the neighbors that relay for this router in the instances that run p.
func (r *Router) Relays(p peer.Protocol) ([]netip.Addr, error) {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	overlays, err := r.Control.Overlays(ctx)
	var all []netip.Addr
	for _, o := range overlays {
		for _, link := range o.Links {
			for _, id := range link.Relays {
				if runs(o.Instance, p) {
					all = append(all, dotted(id))
				}
			}
		}
	}
	slices.SortFunc(all, netip.Addr.Compare)
	return all, err
}

func dotted[T ~uint32](id T) netip.Addr {
	return netip.AddrFrom4([4]byte{byte(id >> 24), byte(id >> 16), byte(id >> 8), byte(id)})
}
