package frrimport

import (
	"errors"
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

	helloLine, deadLine, instanceLine, areaLine *line
}

// params applies the settings for all addresses, and then those for addr.
func (i *iface) params(v packet.Version, addr netip.Addr) (p params, applied []*setting) {
	for _, scope := range slices.Compact([]netip.Addr{{}, addr}) {
		for _, s := range i.settings {
			if s.version == v && s.addr == scope {
				s.apply(&p)
				applied = append(applied, s)
			}
		}
	}
	return p, applied
}

func (r *router) addSetting(name string, v packet.Version, addr netip.Addr, apply func(*params)) {
	i := r.interfaces.at(name)
	i.settings = append(i.settings, &setting{line: r.line, version: v, addr: addr, apply: apply})
}

var errVRF = errors.New("VRFs are not imported: run a gospfd for each VRF")

func inVRF(name string) bool { return name != "" && name != "default" }

func (r *router) enterInterface(a args) error {
	name, i := a[0], r.interfaces.at(a[0])
	if inVRF(a[2]) {
		r.block = block{kind: sharedBlock, refusal: errVRF}
		return nil
	}
	r.block = block{kind: sharedBlock, commands: slices.Concat(r.v2Commands(name), r.v3Commands(name), []command{
		{"ip|ipv6 address PREFIX ...", func(a args) error { i.addrs = append(i.addrs, a.prefix(1)); return r.noteZebraLine(a) }},
		{"ip|ipv6 address WORD peer PREFIX ...", func(a args) error { i.addrs = append(i.addrs, a.prefix(2)); return r.noteZebraLine(a) }},
		{"bandwidth 1..10000000", func(a args) error { i.bandwidth = a.number(0); return nil }},
		{"description ...", accept},
		{"ip|ipv6 ospf|ospf6 bfd ...", refuse("gospf has no BFD: use shorter Hello and dead intervals")},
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

var commonCommands = slices.Concat(timerCommands, []paramCommand{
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
func (r *router) bind(name string, v packet.Version, prefix string, list ...paramCommand) (commands []command) {
	for _, c := range list {
		commands = append(commands, command{prefix + c.pattern + " ADDR?", func(a args) error {
			l, addr := r.line, a.addr(len(a)-1)
			if addr.IsValid() && v == packet.V3 {
				return errUnknown
			}
			r.addSetting(name, v, addr, func(p *params) { c.set(p, a[1:], l) })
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
func (r *router) v2Commands(name string) []command {
	return slices.Concat(
		r.bind(name, packet.V2, "ip? ospf ", slices.Concat(commonCommands, v2AuthCommands, []paramCommand{
			chainCommand,
			{"network point-to-multipoint non-broadcast", func(p *params, _ args, _ *line) { p.network = unicastMultipoint }},
		})...),
		r.bind(name, packet.V2, "no ip? ospf ", negations...),
		[]command{
			{"ip ospf dead-interval minimal ...", refuse("gospf cannot send a Hello interval of 0: use 1 second on both ends")},
			{"ip ospf network point-to-point|point-to-multipoint dmvpn|delay-reflood", func(a args) error {
				r.warn(r.line, "the network type is imported without %s", a[1])
				r.addSetting(name, packet.V2, netip.Addr{}, func(p *params) { p.network = a[0] })
				return nil
			}},
		})
}

// unicastMultipoint stands for point-to-multipoint without multicast.
const unicastMultipoint = "point-to-multipoint unicast"

func (r *router) v3Commands(name string) []command {
	return slices.Concat(
		r.bind(name, packet.V3, "ipv6? ospf6 ", slices.Concat(commonCommands, v3AuthCommands, []paramCommand{
			{"instance-id 0..255", func(p *params, a args, l *line) { p.instanceID, p.instanceLine = a.number(0), l }},
		})...),
		r.bind(name, packet.V3, "no ipv6? ospf6 ", negations...),
		[]command{
			{"ipv6 ospf6 network manet-designated-router", func(args) error {
				r.warn(r.line, "imported as a gospf MANET interface, whose wire protocol is not OSPF-MDR: change all routers on the channel together")
				r.addSetting(name, packet.V3, netip.Addr{}, func(p *params) { p.network = "manet" })
				r.quagga = true
				return nil
			}},
			{"ipv6 ospf6 diffhellos|adjacencyconnectivity|lsafullness|twohoprefresh|mdrconstraint|hellorepeatcount|" +
				"consec-hello-threshold|backupwaitinterval|ackinterval|flood-delay|smf-mdr|smf-mdr-level|" +
				"update-routable-neighbors-immediately ...",
				refuse("it tunes OSPF-MDR; in gospf, the interface's profile makes this choice")},
			{"ipv6 ospf6 ifmtu ...", refuse("gospf uses the interface's MTU: change that, or set mtu-ignore")},
		})
}
