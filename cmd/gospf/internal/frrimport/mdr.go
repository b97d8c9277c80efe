package frrimport

import (
	"cmp"

	"github.com/gospf/gospf/ospf/manet/profile"
)

// This file has the lines of NRL's Quagga, which CORE runs, for OSPF-MDR (RFC 5614).

// NRL's defaults, where gospf's differ.
const (
	nrlHello, nrlDead, nrlRetransmit = 2, 6, 7
	nrlTwoHopRefresh                 = 1
	nrlCost                          = 1
)

// mdrParams are an interface's settings for OSPF-MDR. Zero means not set.
type mdrParams struct {
	connectivity            profile.Connectivity
	fullness                profile.Fullness
	refresh, constraint     int64
	backupWait, ackInterval *int64 // milliseconds

	lines        []*line
	fullnessLine *line
}

var (
	nrlConnectivities = map[string]profile.Connectivity{
		"uniconnected": profile.Uniconnected, "biconnected": profile.Biconnected, "fully": profile.FullyConnected,
	}
	nrlFullnesses = map[string]profile.Fullness{ // NRL's mincost2lsa acts as its mincostlsa
		"minlsa": profile.FullnessMinimal, "mincostlsa": profile.FullnessMinCost, "mincost2lsa": profile.FullnessMinCost,
		"mdrfulllsa": profile.FullnessMDRFull, "fulllsa": profile.FullnessFull,
	}
)

func mdrCommand(pattern string, set func(m *mdrParams, a args, l *line)) paramCommand {
	return paramCommand{pattern, func(p *params, a args, l *line) {
		p.mdr.lines = append(p.mdr.lines, l)
		set(&p.mdr, a, l)
	}}
}

var mdrCommands = []paramCommand{
	mdrCommand("adjacencyconnectivity uniconnected|biconnected|fully", func(m *mdrParams, a args, _ *line) { m.connectivity = nrlConnectivities[a[0]] }),
	mdrCommand("lsafullness minlsa|mincostlsa|mincost2lsa|mdrfulllsa|fulllsa", func(m *mdrParams, a args, l *line) {
		m.fullness, m.fullnessLine = nrlFullnesses[a[0]], l
	}),
	mdrCommand("diffhellos", func(m *mdrParams, _ args, _ *line) { m.refresh = 3 }),
	mdrCommand("twohoprefresh 1..255", func(m *mdrParams, a args, _ *line) { m.refresh = a.number(0) }),
	mdrCommand("mdrconstraint 2..3", func(m *mdrParams, a args, _ *line) { m.constraint = a.number(0) }),
	mdrCommand("backupwaitinterval 1..60000", func(m *mdrParams, a args, _ *line) { m.backupWait = new(a.number(0)) }),
	mdrCommand("ackinterval 1..60000", func(m *mdrParams, a args, _ *line) { m.ackInterval = new(a.number(0)) }),
}

// nrlInterfaceCommands are the rest of an interface's lines.
func (r *router) nrlInterfaceCommands(set func(func(*params))) []command {
	const ospf6 = "ipv6? ospf6 "
	return []command{
		{ospf6 + "network manet-designated-router", func(args) error {
			set(func(p *params) { p.network = "manet" })
			return r.markNRL(nil)
		}},
		{ospf6 + "network loopback", func(args) error { set(func(p *params) { p.passive = new(true) }); return nil }},

		// NRL's daemon writes these out although they are its defaults, and gospf does the same unasked.
		{ospf6 + "hellorepeatcount 3..3", accept},
		{ospf6 + "consec-hello-threshold 1..1", accept},
		{ospf6 + "flood-delay 100..100", accept},
		{ospf6 + "link-lsa-suppression|allow-immediate-hello", accept},

		{ospf6 + "consec-hello-threshold ...", refuse("OSPF-MDR in gospf takes a neighbor at its first Hello: set min-link-quality to keep poor links out")},
		{ospf6 + "hellorepeatcount|flood-delay|update-routable-neighbors-immediately|relax-neighbor-inactivity|adjacency-formation-limit ...",
			refuse("OSPF-MDR in gospf has no such setting, and neighbors need not agree on it")},
		{ospf6 + "smf-mdr|smf-mdr-level|smf-relay-isolated|min-smf-relay-mdr-level|min-smf-relay-neighbor-count ...",
			refuse("OSPF-MDR in gospf does not drive a multicast forwarder")},
		{ospf6 + "neighbor-cost ...", refuse("give OSPF-MDR the cost of one link with gospf measure")},
	}
}

func (r *router) nrlProcessCommands(p *process) []command {
	return []command{
		{"instance-id 0..255", func(a args) error {
			p.instanceID, p.instanceLine = a.number(0), r.line
			return r.markNRL(nil)
		}},
		{"min-lsa-interval 0..600", func(a args) error { p.minLSInterval = r.lsaTimer(1000 * a.number(0)); return r.markNRL(nil) }},
		{"min-lsa-arrival 0..600", func(a args) error { p.minLSArrival = r.lsaTimer(1000 * a.number(0)); return r.markNRL(nil) }},
		{"af-interoperability|mdr-tlv-interoperability", r.markNRL},
		{"no af-interoperability|mdr-tlv-interoperability",
			refuse("gospf has only the encodings of RFC 5614 and RFC 5838: remove this line on the other OSPF-MDR routers")},
	}
}

// markNRL notes a line that only NRL's daemon has.
func (r *router) markNRL(args) error {
	r.quagga, r.nrl = true, true
	return nil
}

// addMDR writes the profile of a MANET interface.
func (r *router) addMDR(t *table, e entry) {
	m := e.mdr
	if e.network != "manet" {
		for _, l := range m.lines {
			r.skip(l, "it has no effect, because %s does not run OSPF-MDR", e.name)
		}
		return
	}
	needsBackbone := m.fullness == profile.FullnessMinimal || m.fullness == profile.FullnessMDRFull
	if needsBackbone && m.connectivity == profile.FullyConnected { // RFC 5614 §9.3
		r.warn(m.fullnessLine, "all neighbors are adjacent, so all links are advertised")
		m.fullness = profile.FullnessFull
	}
	t.text("profile", string(profile.MDR))
	t.text("adjacency-connectivity", string(m.connectivity))
	t.text("lsa-fullness", string(m.fullness))
	t.number("two-hop-refresh", cmp.Or(m.refresh, nrlTwoHopRefresh))
	t.number("mdr-constraint", m.constraint)
	t.milliseconds("backup-wait-interval", m.backupWait)
	t.milliseconds("ack-interval", m.ackInterval)
}
