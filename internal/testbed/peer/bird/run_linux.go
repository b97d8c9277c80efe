package bird

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"net"
	"net/netip"
	"strings"
	"time"

	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/ospf/packet"
)

const (
	configPath = "/run/bird/bird.conf"
	socketPath = "/run/bird/bird.ctl"
	patience   = time.Minute
)

// Router is a running BIRD.
type Router struct {
	ns        *netns.Namespace
	process   *netns.Process
	instances []peer.Instance
}

// Start runs BIRD in ns as c describes, with any further arguments, and returns once it answers.
func Start(ns *netns.Namespace, c peer.Config, args ...string) (*Router, error) {
	config, err := Config(c)
	if err != nil {
		return nil, err
	}
	bird, err := find()
	if err != nil {
		return nil, err
	}
	if err := ns.WriteFile(configPath, config); err != nil {
		return nil, err
	}
	r := &Router{ns: ns, instances: c.Instances}
	if r.process, err = ns.Start(bird.Command(append([]string{"-f", "-c", configPath, "-s", socketPath}, args...)...)); err != nil {
		return nil, err
	}
	err = r.process.Await(patience, func() error {
		_, err := r.Ask("show status")
		return err
	})
	if err != nil {
		r.Kill()
		return nil, err
	}
	return r, nil
}

// Ask gives BIRD a command, as birdc does, and returns its output.
func (r *Router) Ask(command string) (string, error) {
	conn, err := net.Dial("unix", r.ns.Path(socketPath))
	if err != nil {
		return "", err
	}
	defer conn.Close()
	if err := conn.SetDeadline(time.Now().Add(patience)); err != nil {
		return "", err
	}
	lines := bufio.NewScanner(conn)
	if _, err := readReply(lines); err != nil { // the greeting
		return "", err
	}
	if _, err := fmt.Fprintln(conn, command); err != nil {
		return "", err
	}
	return readReply(lines)
}

// readReply reads lines that begin with a space, or a code and a dash, up to one with a code and a space.
// Codes from 8000 are errors.
func readReply(lines *bufio.Scanner) (string, error) {
	const codeLen = 4
	var out strings.Builder
	for lines.Scan() {
		line := lines.Text()
		if len(line) <= codeLen || line[0] == ' ' {
			fmt.Fprintln(&out, strings.TrimPrefix(line, " "))
			continue
		}
		if line[0] >= '8' {
			return "", fmt.Errorf("BIRD: %s", line[codeLen+1:])
		}
		fmt.Fprintln(&out, line[codeLen+1:])
		if line[codeLen] == ' ' {
			return out.String(), nil
		}
	}
	return "", cmp.Or(lines.Err(), io.ErrUnexpectedEOF)
}

// table returns the words of each line that a command prints for the instances that run p.
func (r *Router) table(command string, p peer.Protocol) ([][]string, error) {
	var rows [][]string
	for n, in := range r.instances {
		if in.Protocol != p {
			continue
		}
		out, err := r.Ask(command + " " + protocolName(p, n))
		if err != nil {
			return nil, err
		}
		for line := range strings.Lines(out) {
			if words := strings.Fields(line); len(words) > 0 {
				rows = append(rows, words)
			}
		}
	}
	return rows, nil
}

// Adjacencies returns the neighbors of the instances that run p.
func (r *Router) Adjacencies(p peer.Protocol) ([]peer.Adjacency, error) {
	rows, err := r.table("show ospf neighbors", p)
	var all []peer.Adjacency
	for _, row := range rows { // Router ID, Pri, State, DTime, Interface, Router IP
		if id, err := netip.ParseAddr(row[0]); err == nil && len(row) == 6 {
			state, role := peer.ParseState(row[2])
			all = append(all, peer.Adjacency{RouterID: id, Interface: row[4], State: state, Role: role})
		}
	}
	return all, err
}

// Database returns the LSAs of the instances that run p, but for those at MaxAge.
func (r *Router) Database(p peer.Protocol) ([]peer.LSA, error) {
	rows, err := r.table("show ospf lsadb", p)
	if err != nil {
		return nil, err
	}
	var all []peer.LSA
	var scope peer.Scope
	for _, row := range rows {
		switch row[0] {
		case "Global":
			scope = peer.ASScope
		case "Area":
			scope = peer.AreaScope(row[1])
		case "Link":
			scope = peer.LinkScope(row[1])
		case "Type":
		default:
			l, age, err := parseLSA(strings.Join(row, " "))
			if err != nil {
				return nil, fmt.Errorf("BIRD's database row %q: %w", row, err)
			}
			if l.Scope = scope; age < packet.MaxAge {
				all = append(all, l)
			}
		}
	}
	return all, nil
}

func parseLSA(row string) (l peer.LSA, age int, err error) {
	var id, router string
	if _, err = fmt.Sscanf(row, "%x %s %s %x %d %x", &l.Type, &id, &router, &l.Sequence, &age, &l.Checksum); err != nil {
		return l, 0, err
	}
	if l.ID, err = netip.ParseAddr(id); err == nil {
		l.Router, err = netip.ParseAddr(router)
	}
	return l, age, err
}

// Log returns what BIRD has logged.
func (r *Router) Log() string { return r.process.Log() }

// Stop shuts BIRD down in good order.
func (r *Router) Stop() error { return r.process.Stop() }

// Kill ends BIRD at once.
func (r *Router) Kill() { r.process.Kill() }
