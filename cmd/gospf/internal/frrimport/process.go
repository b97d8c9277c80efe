package frrimport

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/ospf/packet"
)

// process is a "router ospf" or "router ospf6" block.
type process struct {
	version packet.Version
	number  int64 // of "router ospf 1"
	vrf     string
	line    *line

	id             netip.Addr
	idLine         *line
	networks       []network
	neighbors      ordered[netip.Addr, neighbor]
	areas          ordered[packet.AreaID, area]
	passiveDefault bool

	sources       ordered[string, source]
	defaultRoute  *source
	defaultMetric *int64

	reference     int64 // Mbit/s
	maxPaths      int64
	rfc1583       bool
	stubRouter    bool
	restart       restart
	spf           []int64 // milliseconds, as are the next two
	minLSInterval *int64
	minLSArrival  *int64

	instanceID   int64 // v3: the router block's, until one is chosen from those of the interfaces
	instanceLine *line
}

type network struct {
	prefix netip.Prefix
	area   packet.AreaID
	line   *line
}

type neighbor struct {
	priority, poll, cost int64
	line                 *line
	used                 bool
}

// ipv4 follows RFC 5838 §2.1.
func (p *process) ipv4() bool { return p.version == packet.V2 || p.instanceID/64 == 1 }

func (p *process) name() string {
	name := fmt.Sprintf("ospfv%d", p.version)
	if p.number != 0 {
		name += fmt.Sprint("-", p.number)
	}
	if p.vrf != "" {
		name += "-" + p.vrf
	}
	return name
}

func (r *router) findProcess(v packet.Version, number int64, vrf string) *process {
	if i := slices.IndexFunc(r.processes, func(p *process) bool { return p.version == v && p.number == number && p.vrf == vrf }); i >= 0 {
		return r.processes[i]
	}
	return nil
}

// maxProcesses bounds the work that a file can ask for.
const maxProcesses = 64

func (r *router) enterProcess(a args) error {
	v, number := packet.V2, a.number(1)
	if a[0] == "ospf6" {
		v, number = packet.V3, 0
	}
	vrf := vrfName(a[3])
	p := r.findProcess(v, number, vrf)
	switch err := r.checkVRF(vrf); {
	case a[2] == "" && a[3] != "":
		return r.refuseProcess(errOpening)
	case err != nil:
		return r.refuseProcess(err)
	case p == nil && len(r.processes) == maxProcesses:
		return r.refuseProcess(fmt.Errorf("more than %d instances", maxProcesses))
	case p == nil:
		p = &process{version: v, number: number, vrf: vrf, line: r.line}
		r.processes = append(r.processes, p)
	}
	commands := slices.Concat(r.selectionCommands(p), r.areaCommands(p), r.externalCommands(p), r.tuningCommands(p), r.restartCommands(p))
	r.block = block{kind: routerBlock, commands: commands, lenient: true}
	return nil
}

var errOpening = errors.New(`the "router" line that opens the block is not understood`)

// refuseProcess opens a block of which each line is reported.
func (r *router) refuseProcess(reason error) error {
	r.block = block{kind: routerBlock, refusal: reason, commands: []command{{"router-id ...", refuse(reason.Error())}}}
	return reason
}

// selectionCommands say where OSPF runs.
func (r *router) selectionCommands(p *process) []command {
	if p.version == packet.V3 {
		return append(r.nrlProcessCommands(p), command{"interface WORD area AREA", func(a args) error {
			l := r.line
			r.addSetting(place{a[0], &p.vrf}, packet.V3, netip.Addr{}, func(p *params) { p.area, p.areaLine = new(a.area(1)), l })
			return nil
		}})
	}
	return []command{
		{"network PREFIX area AREA", func(a args) error { return r.addNetwork(p, a.prefix(0), a.area(1)) }},
		{"network ADDR ADDR area AREA", func(a args) error {
			bits, ok := (^packet.IDFrom(a.addr(1))).MaskBits()
			if !ok {
				return errors.New("write the network as a prefix with its length")
			}
			return r.addNetwork(p, netip.PrefixFrom(a.addr(0), bits), a.area(2))
		}},
		{"no? passive-interface WORD ADDR?", func(a args) error {
			if passive := a[0] == ""; matchKeyword("default", a[1], false) != "" {
				p.passiveDefault = passive
			} else {
				r.addSetting(place{a[1], &p.vrf}, packet.V2, a.addr(2), func(p *params) { p.passive = &passive })
			}
			return nil
		}},
		{"neighbor ADDR ...", func(a args) error {
			o, err := r.options(a[1:], "priority 0..255", "poll-interval 1..65535")
			if err == nil {
				*p.neighbors.at(a.addr(0)) = neighbor{priority: first(o["priority"]), poll: first(o["poll-interval"]), line: r.line}
			}
			return err
		}},
	}
}

// first returns the number that an option has, or 0 if the option is absent.
func first(a args) int64 {
	if len(a) == 0 {
		return 0
	}
	return a.number(0)
}

func (r *router) addNetwork(p *process, prefix netip.Prefix, area packet.AreaID) error {
	if !prefix.Addr().Is4() {
		return valueError{"an IPv4 prefix"}
	}
	p.networks = append(p.networks, network{prefix.Masked(), area, r.line})
	return nil
}

func (r *router) tuningCommands(p *process) []command {
	return []command{
		{"ospf|ospf6? router-id ADDR", func(a args) error {
			if p.idLine != nil && p.id != a.addr(1) {
				r.skip(p.idLine, "%s gives another router ID: import one router's files at a time", r.line.place())
			}
			p.id, p.idLine = a.addr(1), r.line
			return nil
		}},
		{"auto-cost reference-bandwidth 1..4294967", func(a args) error { p.reference = a.number(0); return nil }},
		{"maximum-paths 1..65535", func(a args) error { p.maxPaths = a.number(0); return nil }},
		{"no? compatible rfc1583", func(a args) error { p.rfc1583 = a[0] == ""; return nil }},
		{"no? ospf rfc1583compatibility", func(a args) error { p.rfc1583 = a[0] == ""; return nil }},
		{"max-metric router-lsa administrative", func(args) error { p.stubRouter = true; return nil }},
		{"stub-router administrative", func(args) error {
			r.warn(r.line, "gospf advertises the maximum metric, so it stays a last resort for transit traffic")
			p.stubRouter = true
			return nil
		}},
		{"timers throttle spf 0..600000 0..600000 0..600000", func(a args) error {
			r.warn(r.line, "imported as the initial, short and long delays of RFC 8405, which backs off in two steps")
			p.spf = []int64{a.number(0), a.number(1), a.number(2)}
			return nil
		}},
		{"timers throttle lsa all 0..5000", func(a args) error { p.minLSInterval = r.lsaTimer(a.number(0)); return nil }},
		{"timers lsa min-arrival|arrival 0..600000", func(a args) error { p.minLSArrival = r.lsaTimer(a.number(1)); return nil }},

		// gospf always does these.
		{"no? log-adjacency-changes detail?", accept},
		{"capability opaque", accept},
		{"ospf opaque-lsa", accept},
		{"ospf abr-type cisco", accept},
		{"area AREA shortcut default", accept},

		{"ospf abr-type ibm|shortcut|standard", refuse("gospf's border routers behave as the cisco type does")},
		{"shutdown ...", refuse("gospf runs every instance in its file: delete this one if it is to stay down")},
		{"distance ...", refuse("set kernel.metric to rank gospf's routes against others")},
		{"max-metric router-lsa on-startup|on-shutdown ...", refuse("set stub-router and reload around maintenance")},
		{"segment-routing|mpls-te|router-info WORD ...", refuse("gospf floods other routers' opaque LSAs, but originates none for this")},
	}
}

// lsaTimer raises a timer to gospf's least.
func (r *router) lsaTimer(ms int64) *int64 {
	const least = 10
	if ms < least {
		r.warn(r.line, "raised to %d ms", least)
	}
	return new(max(ms, least))
}
