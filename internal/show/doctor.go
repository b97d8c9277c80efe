package show

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/gospf/gospf/internal/control"
	"github.com/gospf/gospf/internal/textfile"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
	"github.com/gospf/gospf/router"
)

// recent is how long a problem counts when it has no interface whose timers would tell.
const recent ospf.Seconds = 60

// intended lists the problems that are notes, not faults.
var intended = []ospf.Cause{ospf.CauseUnanswered, ospf.CauseNoChallenge, ospf.CauseUnsigned}

// finding is something that the doctor has to say. A fault stops routing or traffic; any other may be intended.
type finding struct {
	Fault     bool            `json:"fault"`
	Cause     ospf.Cause      `json:"cause"`
	Instance  string          `json:"instance,omitempty"`
	Interface string          `json:"interface,omitempty"`
	Router    packet.RouterID `json:"router-id,omitempty"`
	Message   string          `json:"message"`
}

// patient is what the doctor looks at.
type patient struct {
	status     router.Status
	interfaces []router.Interface
	neighbors  []router.Neighbor
	problems   []router.Problem
	host       []router.Finding
	bfd        []router.BFDSession
}

// Doctor says why a neighbor is not Full or traffic does not pass. It returns an error if it finds a fault.
func Doctor(ctx context.Context, c *control.Client, o Options, w io.Writer) error {
	var p patient
	var errs [4]error
	if p.status, errs[0] = c.Status(ctx); errs[0] == nil {
		p.interfaces, errs[1] = c.Interfaces(ctx)
		p.neighbors, errs[2] = c.Neighbors(ctx)
		p.problems, errs[3] = c.Problems(ctx)
		p.host, _ = c.Examine(ctx)    // an older daemon cannot
		p.bfd, _ = c.BFDSessions(ctx) // an older daemon has none
	}
	if err := cmp.Or(errs[:]...); err != nil {
		return err
	}
	findings, faults := p.diagnose(), 0
	for _, f := range findings {
		if f.Fault {
			faults++
		}
		if !o.JSON {
			fmt.Fprintln(w, f)
		}
	}
	if o.JSON {
		if err := writeJSON(w, map[string][]finding{"findings": findings}); err != nil {
			return err
		}
	} else if faults == 0 {
		fmt.Fprintf(w, "No faults found. Interfaces: %d. Neighbors: %d.\n", len(p.interfaces), len(p.neighbors))
	}
	if faults > 0 {
		return fmt.Errorf("faults found: %d", faults)
	}
	return nil
}

func (f finding) String() string {
	text := "note"
	if f.Fault {
		text = "fault"
	}
	for _, part := range []any{f.Instance, f.Interface, f.Router} {
		if cell(part) != "-" {
			text += " " + cell(part)
		}
	}
	return fmt.Sprintf("%s (%s)\n  %s", text, f.Cause, textfile.Printable(f.Message))
}

func (p patient) diagnose() []finding {
	findings := []finding{}
	for _, problem := range p.problems {
		if p.current(problem) {
			fault := !slices.Contains(intended, problem.Cause)
			findings = append(findings, finding{fault, problem.Cause, problem.Instance, problem.Interface, problem.Router, problem.Message})
		}
	}
	for _, i := range p.interfaces {
		explained := slices.ContainsFunc(findings, func(f finding) bool {
			return f.Fault && f.Interface == i.Name && (f.Instance == i.Instance || f.Cause == router.CauseTransport)
		})
		if !explained {
			findings = append(findings, p.examine(i)...)
		}
	}
	findings = append(findings, examineBFD(p.bfd)...)
	for _, f := range p.host {
		findings = append(findings, examined(f))
	}
	if k := p.status.Kernel; k != nil && k.Failed > 0 {
		findings = append(findings, finding{Fault: true, Cause: router.CauseFIB, Message: fmt.Sprintf(
			"the kernel refuses %d routes: 'gospf show routes' marks them, and 'gospf show problems' gives its reason", k.Failed)})
	}
	return findings
}

// current reports whether a problem still holds. One that does comes back with each Hello or retransmission.
func (p patient) current(problem router.Problem) bool {
	for _, i := range p.interfaces {
		if i.Name == problem.Interface && (i.Instance == problem.Instance || problem.Instance == "") {
			return problem.Ago <= max(i.Dead, 2*i.Retransmit)
		}
	}
	return problem.Ago <= recent || problem.Cause == router.CauseState || problem.Cause == ospf.CauseLinkStateID
}

// examine reads the signs of faults that only the other end can see.
func (p patient) examine(i router.Interface) (findings []finding) {
	add := func(fault bool, cause ospf.Cause, id packet.RouterID, format string, args ...any) {
		findings = append(findings, finding{fault, cause, i.Instance, i.Name, id, fmt.Sprintf(format, args...)})
	}
	heard := 0
	for _, n := range p.neighbors {
		if n.Instance != i.Instance || n.Interface != i.Name || n.State < overlay.Init {
			continue
		}
		heard++
		switch message, poor := poorLink(n); {
		case poor:
			add(false, causePoorLink, n.RouterID, "%s", message)
		case n.State == overlay.Init && n.InState > i.Dead:
			add(i.Network != ospf.MANET, "one-way", n.RouterID, "we hear this neighbor, but it does not list us: "+
				"the link works one way, or a firewall, rp_filter or a key at its end drops our packets; look at its log")
		case n.State >= overlay.ExStart && n.State < overlay.Full && n.InState > 3*i.Retransmit:
			add(true, ospf.CauseExchange, n.RouterID, "stuck in %s for %s: set our MTU of %d at both ends (or mtu-ignore), "+
				"and check that unicast and full-size packets pass", n.State, cell(n.InState), i.MTU)
		case n.State == overlay.TwoWay && i.State == ospf.InterfaceWaiting:
			add(false, "waiting", n.RouterID, "the election of a designated router waits %s: "+
				`with only two routers on the link, network = "point-to-point" at both ends skips it`, cell(i.Dead))
		case n.State == overlay.TwoWay && i.State == ospf.InterfaceDROther && i.DR == 0 && i.Priority == 0 && n.InState > i.Dead:
			add(true, "no-dr", n.RouterID, "no router on the link may become designated router: give one a priority above 0")
		case n.State == overlay.Full && i.Network != ospf.MANET && !n.Advertised && n.InState > i.Dead+recent:
			add(true, "network-type", n.RouterID, "full, but no link is advertised: set the same network type at both ends")
		}
	}
	switch {
	case heard > 0 || i.State == ospf.InterfacePassive || i.State == ospf.InterfaceLoopback:
	case i.VirtualPeer != 0:
		add(true, "virtual-link", i.VirtualPeer, "the virtual link is down: the far end must be reachable in the transit area, and name this router")
	default:
		add(false, "no-neighbor", 0, "no neighbor is heard: if one should be, check that it runs the same version and instance ID, "+
			"and that IP protocol 89 and multicast pass; a link without multicast needs neighbors and unicast = true")
	}
	return findings
}
