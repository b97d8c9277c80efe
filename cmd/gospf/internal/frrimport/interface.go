package frrimport

import (
	"net/netip"
	"slices"
	"strings"

	"github.com/gospf/gospf/ospf/packet"
)

// iface is an "interface" block, with what the router blocks say about it.
type iface struct {
	addrs     []netip.Prefix
	bandwidth int64
	settings  []*setting
}

// setting is one OSPF line about an interface.
type setting struct {
	line    *line
	version packet.Version
	vrf     *string    // as in place
	addr    netip.Addr // v2: it is for this address only
	apply   func(*params)
	used    bool
}

// params are the OSPF parameters of an interface or a virtual link. Zero means not set.
type params struct {
	area       *packet.AreaID
	process    int64 // the number in "router ospf 1"
	network    string
	passive    *bool
	priority   *int64
	mtuIgnore  bool
	cost       int64
	hello      int64
	dead       int64
	retransmit int64
	delay      int64
	instanceID int64
	auth       auth
	bfd        bfdUse
	mdr        mdrParams
	neighbors  ordered[netip.Addr, neighbor] // v3; OSPFv2 has them in the router block

	helloLine, deadLine, instanceLine, areaLine, unicastLine *line
}

// isFor reports whether a process of the router reads the setting.
func (s *setting) isFor(p *process) bool {
	return s.version == p.version && (s.vrf == nil || *s.vrf == p.vrf)
}

// params applies the settings for all addresses, and then those for addr.
func (i *iface) params(in *process, addr netip.Addr) (p params, applied []*setting) {
	for _, scope := range slices.Compact([]netip.Addr{{}, addr}) {
		for _, s := range i.settings {
			if s.isFor(in) && s.addr == scope {
				s.apply(&p)
				applied = append(applied, s)
			}
		}
	}
	return p, applied
}

// place is the interface that a line is about.
type place struct {
	name string
	vrf  *string // nil if the files do not say: FRR finds it in the kernel, and so does gospf
}

func (r *router) addSetting(at place, v packet.Version, addr netip.Addr, apply func(*params)) {
	i := r.interfaces.at(at.name)
	i.settings = append(i.settings, &setting{line: r.line, version: v, vrf: at.vrf, addr: addr, apply: apply})
}

func (r *router) enterInterface(a args) error {
	at, i := place{name: a[0]}, r.interfaces.at(a[0])
	if a[2] != "" {
		at.vrf = new(vrfName(a[2]))
	}
	r.block = block{kind: sharedBlock, lenient: true, commands: slices.Concat(r.v2Commands(at), r.v3Commands(at), []command{
		{"ip|ipv6 address PREFIX ...", func(a args) error { i.addrs = append(i.addrs, a.prefix(1)); return r.noteZebraLine(a) }},
		{"ip|ipv6 address WORD peer PREFIX ...", func(a args) error { i.addrs = append(i.addrs, a.prefix(2)); return r.noteZebraLine(a) }},
		{"bandwidth 1..10000000", func(a args) error { i.bandwidth = a.number(0); return nil }},
		{"description ...", accept},
	})}
	return nil
}

// A paramCommand sets a parameter from the arguments of the line at l.
type paramCommand struct {
	pattern string
	set     func(p *params, a args, l *line)
}

// timerCommands serve interfaces of both versions, and virtual links.
var timerCommands = []paramCommand{
	{"hello-interval 1..65535", func(p *params, a args, l *line) { p.hello, p.helloLine = a.number(0), l }},
	{"dead-interval 1..65535", func(p *params, a args, l *line) { p.dead, p.deadLine = a.number(0), l }},
	{"retransmit-interval 1..65535", func(p *params, a args, _ *line) { p.retransmit = a.number(0) }},
	{"transmit-delay 1..65535", func(p *params, a args, _ *line) { p.delay = a.number(0) }},
}

var commonCommands = slices.Concat(timerCommands, bfdCommands, []paramCommand{
	{"cost 1..65535", func(p *params, a args, _ *line) { p.cost = a.number(0) }},
	{"priority 0..255", func(p *params, a args, _ *line) { p.priority = new(a.number(0)) }},
	{"passive", func(p *params, _ args, _ *line) { p.passive = new(true) }},
	{"mtu-ignore", func(p *params, _ args, _ *line) { p.mtuIgnore = true }},
	{"network broadcast|non-broadcast|point-to-multipoint|point-to-point", func(p *params, a args, _ *line) {
		p.network = strings.Replace(a[0], "non-broadcast", "nbma", 1)
	}},
	{"1..65535? area AREA", func(p *params, a args, l *line) { p.process, p.area, p.areaLine = a.number(0), new(a.area(1)), l }},
})

// bind makes commands that record settings. The prefix gives one argument, and
// in v2 an address may follow.
func (r *router) bind(at place, v packet.Version, prefix string, list ...paramCommand) (commands []command) {
	for _, c := range list {
		commands = append(commands, command{prefix + c.pattern + " ADDR?", func(a args) error {
			l, addr := r.line, a.addr(len(a)-1)
			if addr.IsValid() && v == packet.V3 {
				return errUnknown
			}
			r.addSetting(at, v, addr, func(p *params) { c.set(p, a[1:], l) })
			return nil
		}})
	}
	return commands
}

var negations = []paramCommand{
	{"passive", func(p *params, _ args, _ *line) { p.passive = new(false) }},
	{"mtu-ignore", func(p *params, _ args, _ *line) { p.mtuIgnore = false }},
}

// v2Commands also takes Quagga's old spelling without "ip".
func (r *router) v2Commands(at place) []command {
	return slices.Concat(
		r.bind(at, packet.V2, "ip? ospf ", slices.Concat(commonCommands, v2AuthCommands, []paramCommand{
			chainCommand,
			{"network point-to-multipoint non-broadcast", func(p *params, _ args, _ *line) { p.network = unicastMultipoint }},
		})...),
		r.bind(at, packet.V2, "no ip? ospf ", negations...),
		[]command{
			{"ip ospf dead-interval minimal ...", refuse("gospf cannot send a Hello interval of 0: use 1 second on both ends, and BFD")},
		})
}

// unicastMultipoint stands for point-to-multipoint without multicast.
const unicastMultipoint = "point-to-multipoint unicast"

func (r *router) v3Commands(at place) []command {
	set := func(apply func(*params)) { r.addSetting(at, packet.V3, netip.Addr{}, apply) }
	return slices.Concat(
		r.bind(at, packet.V3, "ipv6? ospf6 ", slices.Concat(commonCommands, v3AuthCommands, mdrCommands, []paramCommand{
			{"instance-id 0..255", func(p *params, a args, l *line) { p.instanceID, p.instanceLine = a.number(0), l }},
			{"p2p-p2mp disable-multicast-hello", func(p *params, _ args, l *line) { p.unicastLine = l }},
			{"neighbor IP", func(p *params, a args, l *line) { p.neighbor(a, l) }},
			{"neighbor IP cost 1..65535", func(p *params, a args, l *line) { p.neighbor(a, l).cost = a.number(1) }},
			{"neighbor IP poll-interval 1..65535", func(p *params, a args, l *line) { p.neighbor(a, l).poll = a.number(1) }},
		})...),
		r.bind(at, packet.V3, "no ipv6? ospf6 ", negations...),
		r.nrlInterfaceCommands(set),
		[]command{{"ipv6 ospf6 ifmtu ...", refuse("gospf uses the interface's MTU: change that, or set mtu-ignore")}})
}

// neighbor returns the OSPFv3 neighbor that a line names.
func (p *params) neighbor(a args, l *line) *neighbor {
	n := p.neighbors.at(a.addr(0))
	n.line = l
	return n
}
